//! Any bytes, as a config file or as `--set` arguments, give settings that can be read back, or a refusal.

#![no_main]

use kalnajs::Config;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    // A config may name any file, and this would read it.
    if ["file", "extends", "\\u", "\\x"]
        .iter()
        .any(|word| text.to_lowercase().replace(['-', '_', ' '], "").contains(word))
    {
        return;
    }
    let path = std::env::temp_dir().join(format!("kalnajs-fuzz-{}.toml", std::process::id()));
    std::fs::write(&path, bytes).unwrap();
    let mut config = Config::from_path(&path).unwrap_or_default();
    std::fs::remove_file(&path).unwrap();
    text.lines().for_each(|line| drop(config.set(line)));
    assert_eq!(Config::from_json(&config.to_json()).unwrap().to_json(), config.to_json());
    config.search().ok();
    if let Ok(problem) = config.problem() {
        config.profile(&problem.model, problem.l).ok();
    }
});
