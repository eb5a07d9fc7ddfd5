//! Fills in `{hostname}` and `{ip}` in the configuration's `hello` and `goodbye`.

use crate::hal::network;
use crate::screen::text::line::clean;

/// Whether the template has a field, whose value may change while the daemon runs.
pub fn can_change(template: &str) -> bool {
    template.contains("{hostname}") || template.contains("{ip}")
}

/// Fills in the fields, and drops any escapes and controls, as a write to a file would.
pub fn fill_in(template: &str) -> String {
    let mut text = template.to_owned();
    if text.contains("{ip}") {
        let main = network::addresses().main.map(|ip| ip.to_string());
        text = text.replace("{ip}", main.as_deref().unwrap_or("no network"));
    }
    clean(&text.replace("{hostname}", &network::hostname()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_greeting_is_cleaned_like_any_text() {
        let hostname = nix::unistd::gethostname().unwrap().into_string().unwrap();
        assert_eq!(fill_in("\x1b[1m{hostname}\r\n{other}"), format!("{hostname}\n{{other}}"));
    }
}
