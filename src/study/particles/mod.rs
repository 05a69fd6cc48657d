//! A model as particles of equal mass, perhaps with a growing mode in them, and the noise that they will have.

mod noise;
mod seed;

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

pub use noise::Noise;
pub use seed::SeededMode;

use crate::error::positive;
use crate::model::Model;
use crate::modes::Search;
use crate::numerics::pages;
use crate::particles::drawing::{COPIES, Phase};
use crate::particles::imprint::Imprint;
use crate::particles::sampler::Sampler;
use crate::{Error, Monitor, Problem, Result};

/// The most particles. Other codes count them in 32 bits.
pub(crate) const MOST_PARTICLES: u64 = 2_000_000_000;
/// The particles in one task, which is also the work between two checks of the monitor.
const BATCH: u64 = 512;
/// The numbers in the row of a particle.
const COLUMNS: usize = 8;

/// What [`particles`] is asked.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ParticleOptions {
    /// The number of particles in all.
    pub number: u64,
    /// One seed always gives the same particles.
    pub seed: u64,
    /// Whether each star comes with mirrored copies, which cancel the noise of the low harmonics.
    pub quiet: bool,
    /// How the particles are shared among the live components. By default it is by their masses.
    pub shares: Option<Vec<f64>>,
    /// The greatest |δΦ| of a mode to put in, in units of GM/b. It is the fastest that `search` finds.
    pub amplitude: Option<f64>,
    /// Where to look for that mode.
    pub search: Search,
    /// The last harmonic whose noise is worked out, or `None` to work out none.
    pub noise_up_to: Option<usize>,
    /// In an unstable model, the greatest |δΦ| to which noise is followed, in units of GM/b.
    pub target_amplitude: f64,
}

impl Default for ParticleOptions {
    fn default() -> Self {
        let search = Search::default();
        Self {
            number: 100_000,
            seed: 1,
            quiet: false,
            shares: None,
            amplitude: None,
            search,
            noise_up_to: Some(4),
            target_amplitude: 0.01,
        }
    }
}

/// One particle, in the model's units.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Particle {
    /// x, y and z. A disc lies in z = 0, and turns from x towards y.
    pub position: [f64; 3],
    /// The velocity.
    pub velocity: [f64; 3],
    /// The mass.
    pub mass: f64,
    /// The place of its component in the model's list, from 0.
    pub component: usize,
}

impl Particle {
    /// Its position, velocity, mass and component.
    pub(crate) fn row(&self) -> [f64; COLUMNS] {
        let ([x, y, z], [vx, vy, vz]) = (self.position, self.velocity);
        [x, y, z, vx, vy, vz, self.mass, self.component as f64]
    }

    /// Appends the rows of `particles`, as little-endian doubles.
    pub(crate) fn append_rows(bytes: &mut Vec<u8>, particles: &[Self]) {
        let start = bytes.len();
        bytes.resize(start + size_of::<[f64; COLUMNS]>() * particles.len(), 0);
        for (row, particle) in bytes[start..].as_chunks_mut::<8>().0.chunks_exact_mut(COLUMNS).zip(particles) {
            row.iter_mut().zip(particle.row()).for_each(|(out, number)| *out = number.to_le_bytes());
        }
    }
}

/// What becomes of one component of the model.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SampledComponent {
    /// Its name.
    pub name: String,
    /// Its number of particles, which is 0 if it is rigid.
    pub number: u64,
    /// The mass of each.
    pub particle_mass: f64,
    /// The mass of all of them.
    pub mass: f64,
}

/// The answer of [`particles`]. The particles themselves are made when [`Particles::draw`] asks for them.
#[derive(Clone, Serialize)]
#[non_exhaustive]
pub struct Particles {
    /// The number of particles in all. Those of each component stand together, in the model's order.
    pub number: u64,
    /// Every component of the model.
    pub components: Vec<SampledComponent>,
    /// Whether the particles make all the gravity. If not, `notes` says what a simulation must add.
    pub self_contained: bool,
    /// The mode that was put in.
    pub seeded: Option<SeededMode>,
    /// The noise of so many random particles, at each harmonic.
    pub noise: Vec<Noise>,
    /// What else to know.
    pub notes: Vec<String>,
    #[serde(skip)]
    source: Arc<Source>,
}

struct Source {
    model: Model,
    samplers: Vec<Sampler>,
    imprint: Option<Imprint>,
    seed: u64,
    is_quiet: bool,
    monitor: Monitor,
}

impl std::fmt::Debug for Particles {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Particles")
            .field("components", &self.components)
            .field("noise", &self.noise)
            .finish_non_exhaustive()
    }
}

/// Samples the live stars of the model of `problem`. Its harmonic is that of any mode that is seeded.
///
/// ```
/// use kalnajs::study::{ParticleOptions, particles};
/// use kalnajs::{Problem, model::Model};
///
/// let mut options = ParticleOptions::default();
/// (options.number, options.noise_up_to) = (1000, None);
/// let drawn = particles(&Problem::new(Model::plummer(), 0), &options)?.draw(0..1000)?;
/// assert!((drawn.iter().map(|particle| particle.mass).sum::<f64>() - 1.0).abs() < 1e-12);
/// # Ok::<(), kalnajs::Error>(())
/// ```
pub fn particles(problem: &Problem, options: &ParticleOptions) -> Result<Particles> {
    problem.validate()?;
    options.amplitude.map_or(Ok(()), |_| problem.require_uncoupled("`particles.amplitude`"))?;
    positive("particles.target_amplitude", options.target_amplitude)?;
    let (model, system) = (&problem.model, problem.model.system());
    let samplers = Sampler::of_all(system)?;
    if samplers.iter().any(|sampler| sampler.mass.is_infinite()) {
        let remedy = "give `outer_taper` with `outer_radius`, or a `truncation_radius`";
        return Err(Error::input("model.type", format!("the live stars of this disc have an infinite mass; {remedy}")));
    }
    let counts = shared(options, &samplers)?;
    let sampled = |(index, part): (usize, &crate::model::system::Component)| {
        let own = samplers.iter().zip(&counts).find(|(sampler, _)| sampler.component == index);
        let (mass, number) = own.map_or((0.0, 0), |(sampler, &count)| (sampler.mass * model.units().mass, count));
        SampledComponent { name: part.name.clone(), number, particle_mass: mass / number.max(1) as f64, mass }
    };
    let components: Vec<_> = system.components().iter().enumerate().map(sampled).collect();
    let (seeded, imprint) =
        options.amplitude.map(|amplitude| seed::mode(problem, &options.search, amplitude)).transpose()?.unzip();
    let mut notes = what_to_add(model, &samplers);
    let self_contained = notes.is_empty();
    notes.extend(remarks(model, options));
    let cut = samplers.iter().filter_map(|sampler| sampler.cut).reduce(f64::max).map(|cut| cut * model.units().length);
    notes.extend(cut.map(|r| {
        format!("the disc has faded by r = {r:.3e}, and the few stars of Shu's F that go beyond are left out")
    }));
    let masses: Vec<[f64; 2]> =
        samplers.iter().zip(&counts).map(|(sampler, &count)| [sampler.mass / count as f64, sampler.mass]).collect();
    let noise = noise::of_all(problem, options, &masses, &mut notes)?;
    let (seed, is_quiet, monitor) = (options.seed, options.quiet, problem.monitor.clone());
    let source = Arc::new(Source { model: model.clone(), samplers, imprint, seed, is_quiet, monitor });
    Ok(Particles { number: options.number, components, self_contained, seeded, noise, notes, source })
}

/// The number of particles of each live component. In a quiet start all but the largest have whole sets of copies.
fn shared(options: &ParticleOptions, samplers: &[Sampler]) -> Result<Vec<u64>> {
    let (number, live) = (options.number, samplers.len());
    if !(live as u64..=MOST_PARTICLES).contains(&number) {
        return Err(Error::input(
            "particles.number",
            format!("{number} is not allowed; give {live} to {MOST_PARTICLES}"),
        ));
    }
    let shares = options.shares.clone().unwrap_or_else(|| samplers.iter().map(|sampler| sampler.mass).collect());
    if shares.len() != live || !shares.iter().all(|share| share.is_normal() && *share > 0.0) {
        return Err(Error::input(
            "particles.shares",
            format!("give a number above 0 for each of the {live} live components"),
        ));
    }
    let total: f64 = shares.iter().sum();
    let largest = (0..live).max_by(|&a, &b| shares[a].total_cmp(&shares[b])).unwrap_or(0);
    let set = if options.quiet { COPIES[0] } else { 1 };
    let count =
        |i: usize| if i == largest { 0 } else { ((number as f64 * shares[i] / total) as u64 / set).max(1) * set };
    let mut counts: Vec<u64> = (0..live).map(count).collect();
    let rest = number.checked_sub(counts.iter().sum()).filter(|&rest| rest > 0);
    counts[largest] =
        rest.ok_or_else(|| Error::input("particles.number", "these are too few for every component; give more"))?;
    Ok(counts)
}

/// The gravity that the particles lack.
fn what_to_add(model: &Model, samplers: &[Sampler]) -> Vec<String> {
    let (system, remedy) = (model.system(), "a simulation must add");
    if system.discs().any(|disc| !(disc.is_self_consistent && disc.is_whole() && disc.stars.shaping.active == 1.0))
        || (model.is_disc() && system.components().len() > 1)
    {
        let rest = "the `potential` that the command `model` lists, less the mean potential of the particles";
        return vec![format!(
            "the particles do not make the whole rotation curve, so {remedy} a fixed potential: {rest}"
        )];
    }
    let rigid = |(index, part): (usize, &crate::model::system::Component)| {
        let live = samplers.iter().find(|sampler| sampler.component == index).map_or(0.0, |_| part.active);
        let mass = (1.0 - live) * part.total_mass() * model.units().mass;
        let what = if live == 0.0 { "is rigid".into() } else { format!("has a rigid share of {}", 1.0 - live) };
        (live < 1.0).then(|| format!("{} {what}, so {remedy} a fixed mass of {mass:.6e} with its profile", part.name))
    };
    system.components().iter().enumerate().filter_map(rigid).collect()
}

fn remarks(model: &Model, options: &ParticleOptions) -> impl Iterator<Item = String> {
    let (system, length) = (model.system(), model.units().length);
    let softening = system.disc().map_or(system.softening, |disc| disc.softening) * length;
    let copies = COPIES[usize::from(model.is_disc())];
    [
        (model.is_disc(), "the disc is razor thin: every particle has z = 0 and vz = 0, and a simulation must keep it so".into()),
        (
            system.discs().any(|disc| disc.thickness > 0.0),
            "`thickness` only weakens gravity in the plane, and a Plummer softening of about 1.5 times it does the same to long waves".into(),
        ),
        (softening > 0.0, format!("the modes are those of gravity with a Plummer softening of {softening:.6e}")),
        (
            options.quiet,
            format!("each star has {copies} mirrored copies, so the low harmonics start far under the noise of random particles"),
        ),
    ]
    .into_iter()
    .filter_map(|(applies, remark)| applies.then_some(remark))
}

impl Particles {
    /// The particles with these `numbers`, from 0. They do not depend on how they are asked for, nor on the threads.
    pub fn draw(&self, numbers: Range<u64>) -> Result<Vec<Particle>> {
        let mut batches = Vec::<Vec<Particle>>::new();
        self.in_batches(numbers, &mut batches, |own, _, batch| own.extend(batch)).map(|()| batches.concat())
    }

    /// All the particles, as the rows of Python's array.
    #[doc(hidden)]
    pub fn rows(&self) -> Result<Vec<f64>> {
        let (mut numbers, batches) = (pages::zeros(COLUMNS * self.number as usize), self.batches(0..self.number));
        let mut rest = numbers.as_chunks_mut::<COLUMNS>().0;
        let slot = |batch: &Batch| rest.split_off_mut(..(batch.numbers.end - batch.numbers.start) as usize);
        let slots: Vec<&mut [[f64; COLUMNS]]> = batches.iter().filter_map(slot).collect();
        let fill = |(batch, rows): (&Batch, &mut [[f64; COLUMNS]])| {
            self.drawn(batch).map(|drawn| rows.iter_mut().zip(drawn).for_each(|(row, particle)| *row = particle.row()))
        };
        batches.par_iter().zip(slots).try_for_each(fill)?;
        Ok(numbers)
    }

    /// Has `fill` put each batch of the particles with these `numbers` in one of the `slots`, in order, and tells it the number
    /// of the first. The slots of an earlier call are used again, as fresh memory is slow.
    pub(crate) fn in_batches<T: Default + Send>(
        &self,
        numbers: Range<u64>,
        slots: &mut Vec<T>,
        fill: impl Fn(&mut T, u64, &[Particle]) + Sync,
    ) -> Result<()> {
        let batches = self.batches(numbers);
        slots.resize_with(batches.len(), T::default);
        batches.par_iter().zip(slots).try_for_each(|(batch, slot)| {
            self.drawn(batch).map(|drawn| fill(slot, batch.before + batch.numbers.start, &drawn.collect::<Vec<_>>()))
        })
    }

    fn batches(&self, numbers: Range<u64>) -> Vec<Batch<'_>> {
        let (mut batches, mut before) = (Vec::new(), 0);
        for sampler in &self.source.samplers {
            let count = self.components[sampler.component].number;
            let [start, end] = [numbers.start, numbers.end].map(|number| number.saturating_sub(before).min(count));
            let batch = |start: u64| Batch { sampler, before, numbers: start..end.min(start + BATCH) };
            batches.extend((start..end).step_by(BATCH as usize).map(batch));
            before += count;
        }
        batches
    }

    fn drawn(&self, Batch { sampler, numbers, .. }: &Batch) -> Result<impl Iterator<Item = Particle>> {
        let Source { model, imprint, seed, is_quiet, monitor, .. } = self.source.as_ref();
        monitor.check()?;
        let (component, mut phases) =
            (sampler.component, sampler.particles(model.system(), numbers.clone(), *seed, *is_quiet));
        imprint.iter().for_each(|imprint| imprint.apply(model.system(), component, &mut phases));
        let (length, speed, mass) =
            (model.units().length, model.units().potential().sqrt(), self.components[component].particle_mass);
        let particle = move |[x, v]: Phase| Particle {
            position: (x * length).into(),
            velocity: (v * speed).into(),
            mass,
            component,
        };
        Ok(phases.into_iter().map(particle))
    }
}

/// The particles of one task, by their `numbers` within a component. Those of other components come `before` them.
struct Batch<'a> {
    sampler: &'a Sampler,
    before: u64,
    numbers: Range<u64>,
}
