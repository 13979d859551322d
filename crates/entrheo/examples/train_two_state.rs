//! Fits the weights of the two-state closure, and prints the errors that they leave.
//!
//! Arguments: the file of weights, and a seed. If that file exists, it is only judged. The references
//! are kept in `target`, for the next call with that seed.

use entrheo::internal::Training;
use std::{env, fs, path::Path};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let file = env::args().nth(1).ok_or("name the file of weights, and then a seed")?;
    let seed = env::args().nth(2).map_or(Ok(1), |text| text.parse())?;
    let kept = format!("target/two_state_references_{seed}.bin");
    let training = match fs::read(&kept).ok().and_then(|bytes| Training::from_bytes(&bytes)) {
        Some(training) => training,
        None => Training::new(seed)?,
    };
    fs::create_dir_all("target")?;
    fs::write(kept, training.to_bytes())?;
    if !Path::new(&file).exists() {
        let mut written = Ok(());
        training.fit(seed, |cost, weights| {
            eprintln!("cost {cost:.5}");
            written = fs::write(&file, weights);
        })?;
        written?;
    }
    print!("{}", training.summary(&fs::read_to_string(file)?)?);
    Ok(())
}
