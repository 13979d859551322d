//! What the names and units of columns mean.

pub const KAPPA: [&str; 9] = [
    "kappa_xx", "kappa_xy", "kappa_xz", "kappa_yx", "kappa_yy", "kappa_yz", "kappa_zx", "kappa_zy",
    "kappa_zz",
];

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Id,
    Time,
    Rate,
    /// An index into κ, by rows.
    Gradient(usize),
    Unused,
}

impl Role {
    /// The component at `index` of nine in a row.
    pub fn component(index: usize, transposed: bool) -> Self {
        Self::Gradient(if transposed { index % 3 * 3 + index / 3 } else { index })
    }

    fn named(name: &str) -> Option<Self> {
        let name: String = name
            .to_lowercase()
            .replace('∂', "d")
            .chars()
            .filter(|it| it.is_alphanumeric())
            .collect();
        let axis = |letter| ["xyz", "123", "uvw"].iter().find_map(|axes| axes.find(letter));
        let pair = |rest: &str| match rest.chars().collect::<Vec<char>>()[..] {
            [i, j] | [i, 'd', j] | ['u' | 'v', i, 'd', j] | ['u' | 'v', i, 'd', 'x', j] => {
                Some(3 * axis(i)? + axis(j)?)
            }
            _ => None,
        };
        match name.as_str() {
            "t" | "time" => return Some(Self::Time),
            "id" | "track" | "trackid" | "particle" | "particleid" | "probe" | "trajectory" => {
                return Some(Self::Id);
            }
            "rate" | "shearrate" | "strainrate" | "extensionrate" | "gammadot" | "epsilondot" => {
                return Some(Self::Rate);
            }
            _ => {}
        }
        if let Some(rest) = name.strip_prefix("gradu") {
            let index = pair(rest).or(rest.parse().ok().filter(|index| *index < 9))?;
            return Some(Self::component(index, true));
        }
        let derivative = name.strip_prefix('d').filter(|rest| rest.contains('d'));
        let prefixed = ["kappa", "κ", "k", "l"].iter().find_map(|prefix| name.strip_prefix(prefix));
        derivative.or(prefixed).and_then(pair).map(Self::Gradient)
    }

    /// The role of a heading, and its unit as written.
    pub fn of(heading: &str) -> (Self, &str) {
        let with_unit = |(at, mark): (usize, &str)| {
            let (role, unit) = (Self::named(&heading[..at])?, heading[at..].trim_start());
            let bracketed = "[(".contains(mark);
            let unit = if bracketed { unit } else { unit.trim_start_matches(['_', '/', ',']) };
            (bracketed || role.in_seconds(unit).is_some()).then_some((role, unit))
        };
        if heading.len() > 80 {
            return (Self::Unused, "");
        }
        let whole = Self::named(heading).map(|role| (role, ""));
        whole
            .or_else(|| heading.match_indices(['[', '(', '_', '/', ' ', ',']).find_map(with_unit))
            .unwrap_or((Self::Unused, ""))
    }

    /// The factor from `unit` to seconds for a time, and to 1/s for a rate.
    pub fn in_seconds(self, unit: &str) -> Option<f64> {
        let unit = unit.to_lowercase().replace(['[', ']', '(', ')', '{', '}', ' ', '^'], "");
        let unit = unit.replace("⁻¹", "-1").replace('−', "-");
        let time = match self {
            _ if ["", "-", "1"].contains(&unit.as_str()) => return Some(1.0),
            Self::Id | Self::Unused => return None,
            Self::Time => &unit,
            _ => unit.trim_start_matches('1').strip_prefix('/').or(unit.strip_suffix("-1"))?,
        };
        let seconds = match time {
            "s" | "sec" | "second" | "seconds" => 1.0,
            "ms" | "msec" => 1e-3,
            "us" | "µs" | "μs" => 1e-6,
            "ns" => 1e-9,
            "min" | "minutes" => 60.0,
            "h" | "hr" | "hours" => 3600.0,
            _ => return None,
        };
        Some(if self == Self::Time { seconds } else { 1.0 / seconds })
    }
}
