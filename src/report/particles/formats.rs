//! The files of particles. Each is written a part at a time, so that memory does not grow with the number.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};

use crate::study::{Particle, Particles};
use crate::{Error, Result};

const COLUMNS: &str = "x y z vx vy vz mass component";
/// The particles that are held at once.
const PART: u64 = 1 << 16;
/// The most bytes of a line of text: seven numbers with all their digits, and the component.
const LINE: u64 = 7 * 25 + 4;
/// Gadget's header has this many bytes, and its types 1 to 5 are those without gas.
const HEADER: u64 = 256;
const TYPES: usize = 6;
/// A block of Gadget's counts its bytes in a signed integer of 32 bits.
const MOST_IN_GADGET: u64 = i32::MAX as u64 / 12;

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
        // Where each block goes on. Only Gadget has several: the positions, the velocities and the numbers.
        let mut ends = match self {
            Self::Text => start(file, format!("# {COLUMNS}\n").as_bytes())?,
            Self::Npy => start(file, &npy_header(number))?,
            Self::Gadget => gadget_frame(particles, file)?,
        };
        for first in (0..number).step_by(PART as usize) {
            let numbers = first..number.min(first + PART);
            let batches =
                particles.in_batches(numbers.clone(), |batch| self.encode(&batch)).map_err(io::Error::other)?;
            for (block, end) in ends.iter_mut().enumerate() {
                let bytes: Vec<u8> = match block {
                    2 => numbers.clone().flat_map(|number| (number as u32 + 1).to_le_bytes()).collect(),
                    _ => batches.iter().map(|batch| batch[block].as_slice()).collect::<Vec<_>>().concat(),
                };
                file.seek(SeekFrom::Start(*end))?;
                file.write_all(&bytes)?;
                *end += bytes.len() as u64;
            }
        }
        Ok(())
    }

    /// The bytes of some particles, for the first two blocks.
    fn encode(self, particles: &[Particle]) -> [Vec<u8>; 2] {
        match self {
            Self::Text => {
                let (mut text, mut digits) = (Vec::with_capacity(particles.len() * LINE as usize), ryu::Buffer::new());
                for particle in particles {
                    for number in &particle.row()[..7] {
                        text.extend_from_slice(digits.format(number + 0.0).as_bytes());
                        text.push(b' ');
                    }
                    writeln!(text, "{}", particle.component).ok();
                }
                [text, Vec::new()]
            }
            Self::Npy => [Particle::rows(particles), Vec::new()],
            Self::Gadget => [0, 3].map(|first| {
                let vector =
                    |particle: &Particle| [0, 1, 2].map(|axis| (particle.row()[first + axis] as f32).to_le_bytes());
                particles.iter().map(vector).collect::<Vec<_>>().into_flattened().into_flattened()
            }),
        }
    }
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
