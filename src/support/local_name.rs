//! Chooses the name under which a file from a server or a browser is kept.

use super::text::is_unsafe_to_print;

/// Windows allows none of these in a file name.
const RESERVED_CHARACTERS: &str = r#"/\:*?"<>|"#;
/// Windows takes a file with one of these names for a device, whatever its extension.
const DEVICE_NAMES: [&str; 6] = ["CON", "CONIN$", "CONOUT$", "PRN", "AUX", "NUL"];

/// Turns another's name for a file into one that is a single, harmless name on every system.
pub(crate) fn local_name(remote_name: &str) -> String {
    let is_forbidden = |c: char| is_unsafe_to_print(c) || RESERVED_CHARACTERS.contains(c);
    let mut name = remote_name.replace(is_forbidden, "_");

    // Windows drops a point or a space at the end of a name.
    if name.ends_with(['.', ' ']) {
        name.push('_');
    }
    if name.starts_with('.') || is_windows_device(&name) {
        name.insert(0, '_');
    }
    name
}

fn is_windows_device(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or_default();
    let stem = stem.trim_end().to_ascii_uppercase();

    DEVICE_NAMES.contains(&stem.as_str()) || is_windows_port(&stem)
}

/// The names of ports are `COM` or `LPT`, and one digit.
fn is_windows_port(stem: &str) -> bool {
    let Some(number) = stem.strip_prefix("COM").or(stem.strip_prefix("LPT")) else {
        return false;
    };
    number.chars().count() == 1 && number.chars().all(char::is_numeric)
}

#[cfg(test)]
mod tests {
    use super::local_name;

    #[test]
    fn names_that_windows_does_not_allow() {
        assert_eq!(local_name("10:15 <a|b>?.xml"), "10_15 _a_b__.xml");
        assert_eq!(local_name("con.xml"), "_con.xml");
        assert_eq!(local_name("LPT1 .xml.gz"), "_LPT1 .xml.gz");
        assert_eq!(local_name("TOE02.xml."), "TOE02.xml._");
        assert_eq!(local_name("..\\up.zip"), "_.._up.zip");
        assert_eq!(local_name("contract é.xml"), "contract é.xml");
    }
}
