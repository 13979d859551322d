//! Every key of a case. Case files, flags and Python arguments all come from this list.

/// One key.
#[derive(Debug)]
pub struct Key {
    /// The name in a case file; the flag has `-` for `_`.
    pub name: &'static str,
    /// Its table in a case file.
    pub table: &'static str,
    /// A placeholder for the value, or nothing for a switch.
    pub value: &'static str,
    /// One line for `--help`.
    pub help: &'static str,
}

macro_rules! keys {
    ($($table:ident { $($name:ident $value:literal $help:literal)* })*) => {
        /// The keys, table by table.
        pub const KEYS: &[Key] = &[$($(Key { name: stringify!($name), table: stringify!($table), value: $value, help: $help },)*)*];
    };
}

keys! {
    polymer {
        spring "LAW" "hookean, fene (default), tan, cohen or wormlike"
        b "B" "Extensibility of one spring, H Q_max²/kT, above 3"
        beads "N" "Beads in the chain (default 2, a dumbbell)"
        dimensions "D" "1 or 3 (default)"
        hydrodynamics "KIND" "none (default), oseen or rpy"
        h_star "H" "Strength of the hydrodynamic interaction"
        excluded_volume "Z" "brownian: strength of the Gaussian repulsion between beads"
        excluded_range "D" "brownian: range of that repulsion (default 1)"
    }
    flow {
        flow "NAME" "shear, uniaxial, planar or biaxial"
        kappa "XX,XY,…,ZZ" "A constant velocity gradient ∂v_i/∂x_j, by rows"
        history "FILE" "A table of the velocity gradient against time"
        gradient_order "ORDER" "kappa or transposed: how a history lists nine unnamed components"
        rate "RATE" "Multiplies the gradient: a number (default 1) or an expression in t"
        weissenberg "WI" "In the place of rate: the rate times the longest relaxation time"
        stop "T" "End the flow at this time"
        until "T" "End the run at this time (default: the end of the history)"
        samples "N" "Give N + 1 evenly spaced rows (default 100)"
        start "XX,XY,XZ,YY,YZ,ZZ" "Start a dumbbell from this conformation, not from rest"
    }
    method {
        method "NAME" "auto (default), maxent, shells, fokker-planck, brownian, gaussian, fene-p, oldroyd-b, rouse or zimm"
        tolerance "X" "The error allowed, as a share of the peak (auto: 0.03; fokker-planck: 0.001)"
        shells "N" "shells: how many (default: from the spring and the flow, about 32)"
        rank "R" "shells: 2 (default), or 4 to add fourth moments for strong shear"
        averaging "KIND" "gaussian: equilibrium, consistent or fluctuating (default) hydrodynamics"
        order "N" "maxent: the order, from 1 to 8 (default 2; 1 for a Hookean spring or a chain)"
        integrator "NAME" "maxent: adaptive (default), or euler, the paper's fixed-step scheme"
        step_tolerance "X" "maxent: the error allowed in each adaptive step (default 5e-7; 1e-3 for a chain)"
        points "N" "maxent: a chain's quadrature points in each of 8 replicas (default 2048)"
        dt "DT" "The time step of euler, or of brownian (default: from the flow)"
        ensemble "N" "brownian: the number of trajectories (default 10000)"
        seed "N" "brownian, and maxent for a chain: the seed of the random numbers (default 0)"
        variance_reduction "" "brownian: subtract twins at rest, for weak flows"
        trajectories "N" "brownian: write this many single trajectories into --fields"
        average_from "T" "brownian: write the time average from T on into --fields"
        checkpoint "FILE" "brownian: save the run here, and resume from it if it exists"
        checkpoint_interval "SECONDS" "brownian: the time between checkpoints (default 60)"
    }
    output {
        methods "NAME,…" "The methods to compare; maxent:3 is order 3, brownian:1e5 that ensemble"
        reference "NAME" "The method to compare with (default: the most exact that applies)"
        modes "N" "How many relaxation modes to list (default 8)"
        multipliers "" "Add the Lagrange multipliers as columns"
        error_estimate "" "Add the estimated error of the stress as a column"
        defect_norm "" "Add the norm of the defect as a column"
        snapshots "T,…" "Record the distribution and its defect at these times"
        fields "DIR" "Write further tables, such as snapshots, into this folder"
        out "FILE" "Write the result to this .csv, .json or .npz file, not to standard output"
        plot "FILE" "Draw the result as .png or .svg"
        threads "N" "Threads to use (default: all cores)"
    }
}
