//! Every trait that a public type implements, the automatic ones too.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::str::FromStr;

use kalnajs::basis::{Basis, BasisKind};
use kalnajs::model::{Model, ModelKind, ModelSpec, Structure, Table, Units};
use kalnajs::modes::{Discretisation, Mode, ModeKind, Modes, Region, Rejected, Search};
use kalnajs::orbit::Frequencies;
use kalnajs::response::Response;
use kalnajs::study::{
    Approximation, Check, Comparison, Convergence, ConvergenceLaw, Decay, DensityField, ErrorMeasure, Evolution,
    EvolveOptions, ExcitedMode, ExpandOptions, ExpandedProfile, Expansion, Forcing, Map, MapOptions, Nyquist, Patch,
    Profile, RadialProfiles, Residue, Shape, SizeNeeded, Summary, Susceptibility, Sweep, SweepOptions, SweepPoint,
    Threshold, Transition, Truncation,
};
use kalnajs::{Command, Config, Error, Monitor, Problem, Report};
use serde::Serialize;
use serde::de::DeserializeOwned;

macro_rules! implement {
    ([$($bounds:tt)+] for $($type:ty),+) => {
        const _: () = {
            const fn holds<T: $($bounds)+ + 'static>() {}
            $(holds::<$type>();)+
        };
    };
}

implement! { [Debug + Send + Sync + Unpin] for
    Approximation, Basis, BasisKind, Check, Command, Comparison, Config, Convergence, ConvergenceLaw, Decay,
    DensityField, Discretisation, Error, ErrorMeasure, Evolution, EvolveOptions, ExcitedMode, ExpandOptions,
    ExpandedProfile, Expansion, Forcing, Frequencies, Map, MapOptions, Mode, ModeKind, Model, ModelKind, ModelSpec,
    Modes, Monitor, Nyquist, Patch, Problem, Profile, RadialProfiles, Region, Rejected, Report, Residue, Response,
    Search, Shape, SizeNeeded, Structure, Summary, Susceptibility, Sweep, SweepOptions, SweepPoint, Table, Threshold,
    Transition, Truncation, Units
}

implement! { [Clone] for
    Approximation, Basis, BasisKind, Check, Command, Comparison, Config, Convergence, ConvergenceLaw, Decay,
    DensityField, Discretisation, Error, ErrorMeasure, Evolution, EvolveOptions, ExcitedMode, ExpandOptions,
    ExpandedProfile, Expansion, Forcing, Frequencies, Map, MapOptions, Mode, ModeKind, Model, ModelKind, ModelSpec,
    Modes, Monitor, Nyquist, Patch, Problem, Profile, RadialProfiles, Region, Rejected, Report, Residue, Search, Shape,
    SizeNeeded, Structure, Summary, Susceptibility, Sweep, SweepOptions, SweepPoint, Table, Threshold, Transition,
    Truncation, Units
}

implement! { [RefUnwindSafe + UnwindSafe] for
    Approximation, Basis, BasisKind, Check, Command, Comparison, Config, Convergence, ConvergenceLaw, Decay,
    DensityField, Discretisation, Error, ErrorMeasure, Evolution, EvolveOptions, ExcitedMode, ExpandedProfile,
    Expansion, Forcing, Frequencies, Map, MapOptions, Mode, ModeKind, ModelKind, ModelSpec, Modes, Nyquist, Patch,
    Profile, RadialProfiles, Region, Rejected, Residue, Search, Shape, SizeNeeded, Structure, Summary, Susceptibility,
    Sweep, SweepPoint, Table, Threshold, Transition, Truncation, Units
}

implement! { [PartialEq] for
    Approximation, BasisKind, Check, Command, Comparison, Convergence, ConvergenceLaw, Decay, DensityField,
    Discretisation, Error, ErrorMeasure, Evolution, EvolveOptions, ExcitedMode, ExpandedProfile, Expansion, Forcing,
    Frequencies, Map, MapOptions, Mode, ModeKind, ModelKind, ModelSpec, Modes, Nyquist, Patch, Profile, RadialProfiles,
    Region, Rejected, Residue, Search, Shape, SizeNeeded, Structure, Summary, Susceptibility, Sweep, SweepPoint, Table,
    Threshold, Transition, Truncation, Units
}

implement! { [DeserializeOwned + Serialize] for
    Approximation, BasisKind, Check, Convergence, ConvergenceLaw, Decay, DensityField, Discretisation, ErrorMeasure,
    Evolution, ExcitedMode, ExpandedProfile, Expansion, Forcing, Frequencies, Map, Mode, ModeKind, ModelKind, ModelSpec,
    Modes, Nyquist, Patch, RadialProfiles, Region, Rejected, Residue, Shape, SizeNeeded, Summary, Susceptibility, Sweep,
    SweepPoint, Table, Threshold, Transition, Truncation, Units
}

implement! { [Copy] for
    BasisKind, Command, Decay, ErrorMeasure, Forcing, Frequencies, ModeKind, ModelKind, Region, Residue, Transition,
    Units
}

implement!([Default] for Config, MapOptions, Monitor, RadialProfiles, Search, Structure, SweepPoint, Units);

implement!([Eq] for BasisKind, Command, ErrorMeasure, ModeKind, ModelKind, Transition);

implement!([Display] for BasisKind, Command, Error, ModelKind, Profile);

implement!([Hash] for BasisKind, Command, ModelKind);

implement!([FromStr<Err = Error>] for BasisKind, Command);

implement!([std::error::Error] for Error);
