//! The files of particles. Each is written a part at a time, so that memory does not grow with the number.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};

use crate::study::{Particle, Particles};
use crate::{Error, Result};

const COLUMNS: &str = "x y z vx vy vz mass component";
/// The particles that are drawn at once, while those before them are written.
const PART: u64 = 1 << 14;
/// The most bytes of a line of text: seven numbers with all their digits, and the component.
const LINE: u64 = 7 * 25 + 4;
/// Gadget's header has this many bytes, and its types 1 to 5 are those without gas.
const HEADER: u64 = 256;
const TYPES: usize = 6;
/// A block of Gadget's counts its bytes in a signed integer of 32 bits.
const MOST_IN_GADGET: u64 = i32::MAX as u64 / 12;

/// The bytes of some particles in each block of a file. Only Gadget has several: the positions, the velocities and the numbers.
type Blocks = [Vec<u8>; 3];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Format {
    Text,
    Npy,
    Gadget,
}

impl Format {
    /// The format with a `name` that the table of keys allows.
    pub fn named(name: &str) -> Self {
        match name {
            "npy" => Self::Npy,
            "gadget" => Self::Gadget,
            _ => Self::Text,
        }
    }

    pub fn file_name(self) -> &'static str {
        match self {
            Self::Text => "particles.txt",
            Self::Npy => "particles.npy",
            Self::Gadget => "particles.gadget",
        }
    }

    /// The size of a file of so many particles, at most.
    pub fn bytes(self, number: u64) -> u64 {
        2 * HEADER + number * [LINE, 64, 28][self as usize]
    }

    /// Refuses what the format cannot hold: a `number` of particles, in so many `live` components.
    pub fn check(self, number: u64, live: usize) -> Result<()> {
        let cause = match self {
            Self::Gadget if number > MOST_IN_GADGET => {
                format!("one Gadget file holds at most {MOST_IN_GADGET} particles")
            }
            Self::Gadget if live >= TYPES => {
                format!("Gadget has types for {} live components, and the model has {live}", TYPES - 1)
            }
            _ => return Ok(()),
        };
        Err(Error::input("particles.format", format!("{cause}; choose \"npy\" or \"text\"")))
    }

    pub fn write(self, particles: &Particles, file: &mut File) -> io::Result<()> {
        let number = particles.number;
        // Where each block goes on.
        let mut ends = match self {
            Self::Text => start(file, format!("# {COLUMNS}\n").as_bytes())?,
            Self::Npy => start(file, &npy_header(number))?,
            Self::Gadget => gadget_frame(particles, file)?,
        };
        let draw = |first: u64, part: &mut Vec<Blocks>| {
            let fill = |blocks: &mut Blocks, first, batch: &[Particle]| self.encode(blocks, first, batch);
            particles.in_batches(first..number.min(first + PART), part, fill).map_err(io::Error::other)
        };
        let (mut ready, mut next) = (Vec::new(), Vec::new());
        draw(0, &mut ready)?;
        for first in (0..number).step_by(PART as usize) {
            let (written, drawn) = rayon::join(|| append(file, &mut ends, &ready), || draw(first + PART, &mut next));
            written.and(drawn)?;
            std::mem::swap(&mut ready, &mut next);
        }
        Ok(())
    }

    /// Fills the `blocks` with some particles, which are numbered from `first`.
    fn encode(self, blocks: &mut Blocks, first: u64, particles: &[Particle]) {
        blocks.iter_mut().for_each(Vec::clear);
        match self {
            Self::Text => {
                let (text, mut digits) = (&mut blocks[0], ryu::Buffer::new());
                for particle in particles {
                    for number in &particle.row()[..7] {
                        text.extend_from_slice(digits.format(number + 0.0).as_bytes());
                        text.push(b' ');
                    }
                    writeln!(text, "{}", particle.component).ok();
                }
            }
            Self::Npy => Particle::append_rows(&mut blocks[0], particles),
            Self::Gadget => {
                for (number, particle) in (first as u32 + 1..).zip(particles) {
                    for (block, vector) in blocks.iter_mut().zip([particle.position, particle.velocity]) {
                        block.extend_from_slice(vector.map(|x| (x as f32).to_le_bytes()).as_flattened());
                    }
                    blocks[2].extend_from_slice(&number.to_le_bytes());
                }
            }
        }
    }
}

/// Writes the bytes of some `batches` at the `ends` of the blocks, and moves those on.
fn append(file: &mut File, ends: &mut [u64], batches: &[Blocks]) -> io::Result<()> {
    for (block, end) in ends.iter_mut().enumerate() {
        file.seek(SeekFrom::Start(*end))?;
        batches.iter().try_for_each(|batch| file.write_all(&batch[block]))?;
        *end = file.stream_position()?;
    }
    Ok(())
}

fn start(file: &mut File, header: &[u8]) -> io::Result<Vec<u64>> {
    file.write_all(header).map(|()| vec![header.len() as u64])
}

/// The 128 bytes that start version 1.0 of NumPy's format, for a table of doubles.
fn npy_header(rows: u64) -> Vec<u8> {
    let description = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({rows}, 8), }}");
    [&b"\x93NUMPY\x01\x00\x76\x00"[..], format!("{description:<117}\n").as_bytes()].concat()
}

/// Writes the header of Gadget's format 1 and the marks round each block. Gives where the blocks of particles start.
fn gadget_frame(particles: &Particles, file: &mut File) -> io::Result<Vec<u64>> {
    let (mut counts, mut masses) = ([0u32; TYPES], [0.0; TYPES]);
    for (kind, component) in (1..TYPES).zip(particles.components.iter().filter(|component| component.number > 0)) {
        (counts[kind], masses[kind]) = (component.number as u32, component.particle_mass);
    }
    let (counts, mut header) = (counts.map(u32::to_le_bytes), [0; HEADER as usize]);
    let (masses, one_file, hubble) = (masses.map(f64::to_le_bytes), 1u32.to_le_bytes(), 1f64.to_le_bytes());
    let fields = [
        (0, counts.as_flattened()),
        (24, masses.as_flattened()),
        (96, counts.as_flattened()),
        (124, &one_file),
        (152, &hubble),
    ];
    fields.into_iter().for_each(|(at, bytes)| header[at..at + bytes.len()].copy_from_slice(bytes));
    let (mut starts, mut at) = (Vec::new(), 0);
    for length in [HEADER, 12 * particles.number, 12 * particles.number, 4 * particles.number] {
        for mark in [at, at + 4 + length] {
            file.seek(SeekFrom::Start(mark))?;
            file.write_all(&(length as u32).to_le_bytes())?;
        }
        starts.push(at + 4);
        at += length + 8;
    }
    file.seek(SeekFrom::Start(starts.remove(0)))?;
    file.write_all(&header).map(|()| starts)
}
