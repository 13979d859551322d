//! What the declaration of a key holds. The declarations are in `keys.rs`.

use crate::units::UnitSystem;
use crate::units::quantity::Units;
use std::any::Any;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

/// A key with its type erased, as lists hold it. Each [`Typed`] key coerces to one.
pub struct Key<K: ?Sized = dyn AnyKind> {
    /// The name in a case file and in Python.
    pub name: &'static str,
    /// The names that other codes give it.
    pub aliases: &'static [&'static str],
    /// Its table in a case file.
    pub section: Section,
    /// What stands for the value in `--help`. A switch has nothing.
    pub placeholder: &'static str,
    /// As a user would write it.
    pub default: Option<&'static str>,
    /// With `{default}` and `{choices}` still to be filled in.
    pub(super) help: &'static str,
    /// The commands that read it.
    pub(super) commands: Commands,
    /// Whether it belongs to one run on one machine, so that a result does not record it.
    pub(super) is_local: bool,
    pub(super) kind: K,
}

/// A key whose value is a `T`.
pub type Typed<T> = Key<Kind<T>>;

/// A table of a case file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Section {
    /// The molecule.
    Polymer,
    /// The velocity gradient and the times.
    Flow,
    /// How to solve.
    Method,
    /// The solution, in SI.
    Fluid,
    /// Measurements, and how they are fitted.
    Fit,
    /// What to give, and where.
    Output,
}

impl Section {
    pub(super) const ALL: [Self; 6] =
        [Self::Polymer, Self::Flow, Self::Method, Self::Fluid, Self::Fit, Self::Output];

    /// The name of the table.
    pub fn name(self) -> &'static str {
        match self {
            Self::Polymer => "polymer",
            Self::Flow => "flow",
            Self::Method => "method",
            Self::Fluid => "fluid",
            Self::Fit => "fit",
            Self::Output => "output",
        }
    }
}

/// A set of commands, with a bit for each.
#[derive(Clone, Copy, Debug)]
pub struct Commands(pub(super) u32);

/// A type of value, with the way to read it.
pub struct Kind<T> {
    pub(super) parse: fn(&Written) -> Result<T, Fault>,
    pub(super) form: Form,
}

/// All that is known of a kind of value apart from its Rust type.
#[derive(Clone, Copy)]
pub struct Form {
    /// The annotation in Python.
    pub(super) python: &'static str,
    /// The units that a value may carry.
    pub(super) units: Units,
    /// The names that a value may be, if it is a name.
    pub(super) choices: fn() -> Vec<&'static str>,
}

/// A value to be read.
pub(super) struct Written<'a> {
    pub key: &'a Key,
    /// Without the spaces around it.
    pub text: &'a str,
    pub system: UnitSystem,
}

/// What is wrong with a value.
#[derive(Clone, Debug)]
pub struct Fault {
    pub(super) message: String,
    /// The bytes at fault, if they are not all.
    pub(super) span: Option<Range<usize>>,
}

impl<S: Into<String>> From<S> for Fault {
    fn from(message: S) -> Self {
        Self { message: message.into(), span: None }
    }
}

/// A value of the type that its key declares.
pub(super) type Parsed = Result<Arc<dyn Any + Send + Sync>, Fault>;

/// A [`Kind`] of any type.
pub trait AnyKind: Sync {
    fn parse(&self, key: &Key, text: &str, system: UnitSystem) -> Parsed;

    fn form(&self) -> &Form;
}

impl<T: Any + Send + Sync> AnyKind for Kind<T> {
    fn parse(&self, key: &Key, text: &str, system: UnitSystem) -> Parsed {
        Ok(Arc::new((self.parse)(&Written { key, text: text.trim(), system })?))
    }

    fn form(&self) -> &Form {
        &self.form
    }
}

impl<T> Kind<T> {
    pub(super) const fn new(python: &'static str, parse: fn(&Written) -> Result<T, Fault>) -> Self {
        Self { parse, form: Form { python, units: &[], choices: Vec::new } }
    }

    pub(super) const fn in_units(mut self, units: Units) -> Self {
        self.form.units = units;
        self
    }

    /// With another annotation, where Python takes more than a flag does.
    pub(super) const fn in_python(mut self, annotation: &'static str) -> Self {
        self.form.python = annotation;
        self
    }

    /// A key of this kind. The list of keys gives it its section and its commands.
    pub(super) const fn key(
        self,
        name: &'static str,
        placeholder: &'static str,
        help: &'static str,
    ) -> Typed<T> {
        Key {
            name,
            aliases: &[],
            section: Section::Output,
            placeholder,
            default: None,
            help,
            commands: Commands(0),
            is_local: false,
            kind: self,
        }
    }
}

impl<T> Typed<T> {
    pub(super) const fn default(self, text: &'static str) -> Self {
        Self { default: Some(text), ..self }
    }

    pub(super) const fn aliases(self, aliases: &'static [&'static str]) -> Self {
        Self { aliases, ..self }
    }

    pub(super) const fn local(self) -> Self {
        Self { is_local: true, ..self }
    }

    pub(super) const fn placed(self, section: Section, commands: Commands) -> Self {
        Self { section, commands, ..self }
    }
}

impl Key {
    /// The flag, without its dashes.
    pub fn flag(&self) -> String {
        self.name.replace('_', "-")
    }

    /// Whether its flag takes no value.
    pub fn is_switch(&self) -> bool {
        self.placeholder.is_empty()
    }

    /// Whether its flag takes several values, which then have a line each.
    pub fn is_repeated(&self) -> bool {
        self.placeholder.ends_with(" …")
    }

    /// The units that its value may have, with the SI one first.
    pub(crate) fn units(&self) -> Units {
        self.kind.form().units
    }

    /// Whether any of these commands reads it.
    pub fn is_read_by(&self, commands: Commands) -> bool {
        self.commands.0 & commands.0 != 0
    }

    /// Its type in Python.
    pub fn annotation(&self) -> &'static str {
        self.kind.form().python
    }

    /// Whether it is `other`, which may be typed.
    pub fn is(&self, other: &Key) -> bool {
        self.name == other.name
    }

    pub(crate) fn is_among(&self, keys: &[&Key]) -> bool {
        keys.iter().any(|key| self.is(key))
    }
}

impl<K: ?Sized> fmt::Display for Key<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}

impl<K: ?Sized> fmt::Debug for Key<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
