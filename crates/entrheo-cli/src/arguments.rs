//! Flags that mirror the keys of a case.

use clap::{Arg, ArgMatches, Command, value_parser};
use entrheo_frontend::Outcome;
use entrheo_frontend::case::{ALIASES, Case, KEYS, Key};
use std::path::PathBuf;

/// Adds the case file, and a flag for each key that is `wanted`.
pub fn with_case(command: Command, wanted: impl Fn(&Key) -> bool) -> Command {
    let flag = |key: &Key| {
        let heading = format!("{}{}", key.table[..1].to_uppercase(), &key.table[1..]);
        let flag = Arg::new(key.name)
            .long(key.name.replace('_', "-"))
            .help(key.help)
            .help_heading(heading);
        let flag = flag.visible_aliases(
            ALIASES.iter().filter(|alias| alias.1 == key.name).map(|alias| alias.0),
        );
        if key.value.is_empty() {
            flag.num_args(0).default_missing_value("true").action(clap::ArgAction::Set)
        } else {
            flag.value_name(key.value).allow_hyphen_values(true)
        }
    };
    let file = Arg::new("case")
        .value_name("CASE")
        .value_parser(value_parser!(PathBuf))
        .help("A case file in TOML; flags override its keys");
    command.args_override_self(true).arg(file).args(KEYS.iter().filter(|key| wanted(key)).map(flag))
}

/// The case that the file and the flags describe. Sets the number of threads.
pub fn case(matches: &ArgMatches) -> Outcome<Case> {
    let file = matches.try_get_one::<PathBuf>("case").ok().flatten();
    let mut case = file.map_or_else(|| Ok(Case::default()), |path| Case::read(path))?;
    for key in KEYS {
        if let Ok(Some(text)) = matches.try_get_one::<String>(key.name) {
            case.set_flag(key.name, text)?;
            if text.starts_with("--") {
                return Err(case.refuse(
                    key.name,
                    format!("{} has no value; give one before the next flag", key.name),
                ));
            }
        }
    }
    if let Some(threads) = case.threads()? {
        // This fails only if the pool exists already, which is then used.
        let _ = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .use_current_thread()
            .build_global();
    }
    Ok(case)
}
