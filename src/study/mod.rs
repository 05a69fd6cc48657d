//! The studies built on the solver: plain values in, plain values out, all in the units of the model.
