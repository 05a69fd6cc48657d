//! The orbits and weights of the phase-space quadrature, in whichever chart suits a component.

use super::disc_chart::DiscChart;
pub(crate) use super::node::{Mesh, Node, Step};
use super::sphere_chart::SphereChart;
use crate::model::System;
use crate::model::system::Component;

/// The orbits in rows, each of which is worked out when it is asked for.
pub(crate) struct Grid<'a>(Chart<'a>);

enum Chart<'a> {
    Sphere(SphereChart<'a>),
    Disc(DiscChart<'a>),
}

macro_rules! with_chart {
    ($grid:expr, $chart:ident => $work:expr) => {
        match &$grid.0 {
            Chart::Sphere($chart) => $work,
            Chart::Disc($chart) => $work,
        }
    };
}

impl<'a> Grid<'a> {
    /// The orbits in `system` of the stars of one live `component`.
    pub fn new(system: &'a System, component: &'a Component, mesh: Mesh) -> Self {
        let support = || component.stars.as_ref().map_or_else(|| system.support(), |stars| stars.support());
        Self(match &component.disc {
            Some(disc) => Chart::Disc(DiscChart::new(disc, mesh)),
            None => Chart::Sphere(SphereChart::new(system, &support(), mesh)),
        })
    }

    pub fn rows(&self) -> usize {
        with_chart!(self, chart => chart.rows())
    }

    /// The rows before and after `row` in a lattice. The spacing falls to 0 at an edge, so a row there is its own neighbour.
    pub fn neighbours(&self, row: usize) -> [usize; 2] {
        let starts = |row: usize| row == 0 || row == self.rows() || with_chart!(self, chart => chart.is_apart(row));
        [row - usize::from(!starts(row)), row + usize::from(!starts(row + 1))]
    }

    pub fn orbits(&self) -> usize {
        with_chart!(self, chart => chart.orbits())
    }

    pub fn row(&self, index: usize) -> Vec<Node> {
        with_chart!(self, chart => chart.row(index))
    }
}
