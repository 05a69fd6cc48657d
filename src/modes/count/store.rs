//! The responses of the counts, kept for as long as another count may want them.

use std::sync::Arc;

use crate::Result;
use crate::modes::Region;
use crate::reason::FailedTranslation;
use crate::response::planner::Planner;
use crate::response::resolution::setup::Setup;
use crate::response::translation::deflated::Deflated;

/// Holds the responses that were last asked for, and a few small ones from before.
pub(crate) struct Store {
    planner: Planner,
    /// The latest first.
    kept: Vec<Arc<Deflated>>,
    /// Each setup that was asked for, and its [`Planner::pair`], which may have taken a sample of orbits.
    pairs: Vec<(Setup, [Setup; 2])>,
    /// Set once any response has failed the translation check.
    pub failure: Option<FailedTranslation>,
}

impl Store {
    pub fn new(planner: Planner) -> Self {
        Self { planner, kept: Vec::new(), pairs: Vec::new(), failure: None }
    }

    /// The response of `setup`. If it is new, it is made for many evaluations round `regions`.
    pub fn response(&mut self, setup: Setup, regions: &[Region]) -> Result<Arc<Deflated>> {
        self.make_room(&[setup]);
        self.made(setup, regions).map(|response| self.keep(response))
    }

    /// The response of `setup`, or one that is at hand and serves all that it would.
    pub fn at_least(&mut self, setup: Setup, regions: &[Region]) -> Result<Arc<Deflated>> {
        let known = self.kept.iter().map(|response| response.setup).find(|known| known.serves_as(setup));
        self.response(known.unwrap_or(setup), regions)
    }

    /// The two responses of a count, built side by side, each for its kept `regions`.
    pub fn pair(&mut self, setup: Setup, regions: [&[Region]; 2]) -> Result<[Arc<Deflated>; 2]> {
        let setups = self.setups(setup);
        self.make_room(&setups);
        let (main, second) = rayon::join(|| self.made(setups[0], regions[0]), || self.made(setups[1], regions[1]));
        Ok([main?, second?].map(|response| self.keep(response)))
    }

    /// Whether the search can afford to build the response of `setup`, if it is not at hand, and to count on it.
    pub fn affords(&mut self, setup: Setup) -> bool {
        let ([main, _], problem) = (self.setups(setup), &self.planner.problem);
        problem.monitor.affords(if self.find(main).is_some() { 0.0 } else { main.work(problem) })
    }

    /// The two setups of a count.
    pub fn setups(&mut self, setup: Setup) -> [Setup; 2] {
        let known = self.pairs.iter().find(|known| known.0 == setup).map(|known| known.1);
        known.unwrap_or_else(|| {
            let pair = self.planner.pair(setup);
            self.pairs.push((setup, pair));
            pair
        })
    }

    fn find(&self, setup: Setup) -> Option<&Arc<Deflated>> {
        self.kept.iter().find(|response| response.setup == setup)
    }

    fn make_room(&mut self, wanted: &[Setup]) {
        if wanted.iter().any(|&setup| self.find(setup).is_none()) {
            let mut room = self.planner.room_to_keep();
            self.kept.retain(|kept| {
                let bytes = if wanted.contains(&kept.setup) { 0.0 } else { kept.setup.bytes(&self.planner.problem) };
                let fits = bytes <= room;
                room -= if fits { bytes } else { 0.0 };
                fits
            });
        }
    }

    fn made(&self, setup: Setup, regions: &[Region]) -> Result<Arc<Deflated>> {
        let known = self.find(setup).cloned();
        known.map_or_else(|| Deflated::round(&self.planner.problem, setup, regions).map(Arc::new), Ok)
    }

    fn keep(&mut self, response: Arc<Deflated>) -> Arc<Deflated> {
        self.failure = self.failure.or(response.failure);
        self.kept.retain(|kept| kept.setup != response.setup);
        self.kept.insert(0, Arc::clone(&response));
        response
    }
}
