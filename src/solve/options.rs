//! How to solve.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use super::budget::Cancel;
use super::inertia::Inertia;
use crate::error::Error;
use crate::geometry::Disk;

/// A way to solve a problem.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The paper's heuristic, then a repair for the separation and the largest radius.
    PaperHeuristic,
    /// The paper's IP over its full candidate set: GMC without separation, DGMC with it.
    PaperIp,
    /// Annealing and a continuous polish. It uses all of its budget.
    Fast,
    /// [`Fast`](Self::Fast), then bound, IP and polish, until the plan is proved optimal or the budget ends.
    #[default]
    Best,
}

impl Method {
    pub(crate) const ALL: [Self; 4] = [Self::PaperHeuristic, Self::PaperIp, Self::Fast, Self::Best];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::PaperHeuristic => "paper-heuristic",
            Self::PaperIp => "paper-ip",
            Self::Fast => "fast",
            Self::Best => "best",
        }
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let unknown = || format!("no method is called {name:?}: use {}", Self::ALL.map(Self::name).join(", "));
        Self::ALL.into_iter().find(|method| method.name() == name).ok_or_else(|| Error::InvalidInput(unknown()))
    }
}

/// Settings for [`solve`](crate::solve). Start from the default and change what you need.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Default: [`Method::Best`].
    pub method: Method,
    /// Covers the whole call. A first valid plan is always made, however short it is. Default: 10 s.
    pub time_limit: Option<Duration>,
    /// A limit in annealing moves, about a microsecond each. With this and no time limit, a seed always gives the
    /// same plan. With 0, [`Method::Fast`] only refits the warm start. Default: none.
    pub work_limit: Option<u64>,
    /// Default: 0.
    pub seed: u64,
    /// The disks of any earlier plan, whatever has changed since. The paper's methods ignore it.
    pub warm_start: Vec<Disk>,
    /// Stops the solve from another thread.
    pub cancel: Cancel,
    /// The DGMC IP leaves out disks more than this many times as wide as the GMC plan's widest. Default: 1.2.
    pub alpha: f64,
    /// Whether the DGMC IP adds clique constraints to its pair constraints. Default: true.
    pub cliques: bool,
    pub(crate) inertia: Option<Inertia>,
}

pub(crate) const DEFAULT_ALPHA: f64 = 1.2;

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::default(),
            time_limit: Some(Duration::from_secs(10)),
            work_limit: None,
            seed: 0,
            warm_start: Vec::new(),
            cancel: Cancel::default(),
            alpha: DEFAULT_ALPHA,
            cliques: true,
            inertia: None,
        }
    }
}

impl Options {
    pub(super) fn validate(&self) -> Result<(), Error> {
        if self.alpha.is_nan() || self.alpha < 1.0 {
            return Err(Error::InvalidInput(format!("alpha is {}, but must be at least 1", self.alpha)));
        }
        if self.time_limit.is_none() && self.work_limit.is_none() && matches!(self.method, Method::Fast | Method::Best)
        {
            return Err(Error::InvalidInput(format!("the method {} needs a time limit or a work limit", self.method)));
        }
        Ok(())
    }
}
