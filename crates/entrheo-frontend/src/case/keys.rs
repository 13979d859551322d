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

/// The names that rheoTool and Basilisk give to keys.
pub const ALIASES: [(&str, &str); 6] = [
    ("lambda", "relaxation_time"),
    ("etaP", "polymer_viscosity"),
    ("mup", "polymer_viscosity"),
    ("etaS", "solvent_viscosity"),
    ("mus", "solvent_viscosity"),
    ("L2", "l2"),
];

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
        gradient_order "ORDER" "kappa or transposed: how a history lists the nine components; it outranks their names"
        rate "RATE" "Multiplies the gradient: a number (default 1) or an expression in t"
        weissenberg "WI" "In the place of rate: the rate times the longest relaxation time"
        stages "TOML" "Flows in turn, as in '[{flow=\"shear\", rate=2, duration=1}, …]'"
        strain "STRAIN" "In the place of rate: a step of this strain, as a ramp"
        rise_time "T" "The time that the step takes"
        rates "LIST" "The rates: 0.1,1,10, or low:high:count in equal ratios"
        frequencies "LIST" "The angular frequencies: 0.1,1,10, or low:high:count in equal ratios"
        frequency "OMEGA" "The angular frequency"
        amplitude "STRAIN" "The amplitude of the strain"
        stop "T" "End the flow at this time"
        until "T" "End the run at this time (default: the end of the history)"
        samples "N" "Give N + 1 evenly spaced rows (default 100)"
        start "XX,XY,XZ,YY,YZ,ZZ" "Start a dumbbell from this conformation, not from rest"
    }
    method {
        method "NAME" "auto (default), maxent, shells, fokker-planck, brownian, gaussian, fene-p, oldroyd-b, rouse or zimm"
        tolerance "X" "The error allowed, as a share of the peak or of each material function (auto: 0.03; fokker-planck: 0.001)"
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
    fluid {
        relaxation_time "TIME" "λ_H = ζ/4H, such as '12 ms'. With a fluid, times are in s and stresses in Pa"
        longest_time "TIME" "In its place: the longest relaxation time, as measured"
        polymer_viscosity "VISCOSITY" "The polymer's share of the zero-shear viscosity, such as '0.9 mPa s'"
        solvent_viscosity "VISCOSITY" "Adds the total stress; with the chain's size it gives the time scale"
        molar_mass "MASS" "Such as '4 MDa'"
        concentration "AMOUNT" "Such as '200 ppm' or '0.2 g/L'"
        temperature "T" "Such as '298 K' or '25 C'"
        contour_length "LENGTH" "With kuhn_length, gives b and the chain's size"
        kuhn_length "LENGTH" "Twice the persistence length"
        gyration_radius "LENGTH" "In their place: the chain's size at rest"
        convention "CODE" "rheotool or basilisk: read the time, the viscosity and l2 as that code does"
        l2 "L2" "That code's extensibility"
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
