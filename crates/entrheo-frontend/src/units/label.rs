//! The symbols of units, for the axes of a figure.

use entrheo::Dimension;

/// The units that a case and its results are in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnitSystem {
    /// λ_H and nkT.
    Reduced,
    /// Seconds and pascals.
    Si,
}

impl UnitSystem {
    /// The quantity with its unit, such as `viscosity (Pa s)`.
    pub(crate) fn label(self, quantity: &str, dimension: Dimension) -> String {
        match self.unit(dimension).as_str() {
            "" => quantity.into(),
            unit => format!("{quantity} ({unit})"),
        }
    }

    /// The unit alone. A pure number has none.
    pub(crate) fn unit(self, dimension: Dimension) -> String {
        let (stress, time) = match self {
            Self::Reduced => ("nkT", "λ_{H}"),
            Self::Si => ("Pa", "s"),
        };
        let powers = [(stress, dimension.stress), (time, dimension.time)];
        let product = |sign: i32| {
            let factors = powers.iter().filter(|(_, power)| power.signum() == sign);
            factors.map(|(symbol, power)| raised(symbol, power.abs())).collect::<Vec<_>>().join(" ")
        };
        match (product(1).as_str(), product(-1).as_str()) {
            (above, "") => above.into(),
            ("", below) => format!("1/{below}"),
            (above, below) => format!("{above}/{below}"),
        }
    }
}

fn raised(symbol: &str, power: i32) -> String {
    match power {
        1 => symbol.into(),
        _ => format!("{symbol}{}", superscript(&power.to_string())),
    }
}

/// A whole number as an exponent.
pub fn superscript(number: &str) -> String {
    let raise = |letter: char| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(letter.to_digit(10)? as usize);
    number.chars().map(|letter| raise(letter).unwrap_or('⁻')).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_label_follows_from_the_dimension() {
        for (dimension, reduced, si) in [
            (Dimension::NONE, "x", "x"),
            (Dimension::RATE, "x (1/λ_{H})", "x (1/s)"),
            (Dimension::NORMAL_STRESS_COEFFICIENT, "x (nkT λ_{H}²)", "x (Pa s²)"),
        ] {
            assert_eq!(UnitSystem::Reduced.label("x", dimension), reduced);
            assert_eq!(UnitSystem::Si.label("x", dimension), si);
        }
    }
}
