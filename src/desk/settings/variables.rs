//! Laying the `FLEXTOE_*` variables over the settings.

use std::fmt::Display;
use std::str::FromStr;

use super::keys::Settings;
use crate::support::error::{Error, Result};

impl Settings {
    pub(super) fn read_variables(&mut self) -> Result<()> {
        read_switch(&mut self.strict, "FLEXTOE_STRICT")?;
        read_switch(&mut self.skip_invalid, "FLEXTOE_SKIP_INVALID")?;
        if let Some(format) = parse("FLEXTOE_FORMAT")? {
            self.format = Some(format);
        }
        if let Some(language) = parse("FLEXTOE_LANGUAGE")? {
            self.language = language;
        }
        if let Some(style) = parse("FLEXTOE_CSV_STYLE")? {
            self.csv_style = style;
        }
        if let Some(month) = parse("FLEXTOE_SINCE")? {
            self.since = Some(month);
        }
        read_list(&mut self.allow, "FLEXTOE_ALLOW")?;
        read_list(&mut self.we, "FLEXTOE_WE")?;

        read_text(&mut self.out, "FLEXTOE_OUT");
        read_text(&mut self.contracts, "FLEXTOE_CONTRACTS");
        read_text(&mut self.store, "FLEXTOE_STORE");
        read_text(&mut self.hub.archive, "FLEXTOE_ARCHIVE");

        #[cfg(feature = "sftp")]
        self.read_hub_variables();
        #[cfg(feature = "price-services")]
        self.read_price_service_variables();
        #[cfg(feature = "meter")]
        self.read_vendor_variables();
        #[cfg(feature = "mail")]
        self.read_variables_for_mail();
        Ok(())
    }

    /// Reads the variables that a message depends on, and passes over any mistake in them.
    #[cfg(feature = "mail")]
    pub(super) fn read_variables_for_mail(&mut self) {
        read_text(&mut self.mail.password, "FLEXTOE_MAIL_PASSWORD");
        read_text(&mut self.out, "FLEXTOE_OUT");
        if let Ok(Some(language)) = parse("FLEXTOE_LANGUAGE") {
            self.language = language;
        }
    }

    #[cfg(feature = "sftp")]
    fn read_hub_variables(&mut self) {
        self.hub.port = self.parse_for_later("FLEXTOE_PORT", self.hub.port);
        self.hub.timeout = self.parse_for_later("FLEXTOE_TIMEOUT", self.hub.timeout);

        let hub = &mut self.hub;
        read_text(&mut hub.user, "FLEXTOE_USER");
        read_text(&mut hub.host, "FLEXTOE_HOST");
        read_text(&mut hub.identity, "FLEXTOE_IDENTITY");
        read_text(&mut hub.known_hosts, "FLEXTOE_KNOWN_HOSTS");
        read_text(&mut hub.host_fingerprint, "FLEXTOE_HOST_FINGERPRINT");
        read_text(&mut hub.remote_dir, "FLEXTOE_REMOTE_DIR");
        read_text(&mut hub.password, "FLEXTOE_PASSWORD");
        read_text(&mut hub.passphrase, "FLEXTOE_PASSPHRASE");
        read_text(&mut hub.proxy, "FLEXTOE_PROXY");
        read_text(&mut hub.proxy_user, "FLEXTOE_PROXY_USER");
        read_text(&mut hub.proxy_password, "FLEXTOE_PROXY_PASSWORD");
    }

    #[cfg(feature = "price-services")]
    fn read_price_service_variables(&mut self) {
        read_text(&mut self.entsoe.api_url, "FLEXTOE_ENTSOE_API_URL");
        read_text(&mut self.elia.api_url, "FLEXTOE_ELIA_API_URL");
        read_text(&mut self.entsoe_token, "FLEXTOE_ENTSOE_TOKEN");
    }

    #[cfg(feature = "meter")]
    fn read_vendor_variables(&mut self) {
        self.fluvius.api_version =
            self.parse_for_later("FLEXTOE_FLUVIUS_API_VERSION", self.fluvius.api_version);
        self.fluvius.environment =
            self.parse_for_later("FLEXTOE_FLUVIUS_ENVIRONMENT", self.fluvius.environment);

        let fluvius = &mut self.fluvius;
        read_text(&mut fluvius.tenant, "FLEXTOE_FLUVIUS_TENANT");
        read_text(&mut fluvius.client_id, "FLEXTOE_FLUVIUS_CLIENT_ID");
        read_text(&mut fluvius.scope, "FLEXTOE_FLUVIUS_SCOPE");
        read_text(
            &mut fluvius.contract_number,
            "FLEXTOE_FLUVIUS_CONTRACT_NUMBER",
        );
        read_text(&mut fluvius.api_url, "FLEXTOE_FLUVIUS_API_URL");
        read_text(&mut fluvius.token_url, "FLEXTOE_FLUVIUS_TOKEN_URL");
        read_text(&mut fluvius.certificate, "FLEXTOE_FLUVIUS_CERTIFICATE");
        read_text(&mut fluvius.private_key, "FLEXTOE_FLUVIUS_PRIVATE_KEY");
        if let Some(key) = variable("FLEXTOE_FLUVIUS_SUBSCRIPTION_KEY") {
            fluvius.set_subscription_key(key);
        }
        if let Some(secret) = variable("FLEXTOE_FLUVIUS_CLIENT_SECRET") {
            fluvius.set_client_secret(secret);
        }

        let fudura = &mut self.fudura;
        read_text(&mut fudura.customer_id, "FLEXTOE_FUDURA_CUSTOMER_ID");
        read_text(&mut fudura.api_url, "FLEXTOE_FUDURA_API_URL");
        if let Some(key) = variable("FLEXTOE_FUDURA_KEY") {
            fudura.set_key(key);
        }

        let kenter = &mut self.kenter;
        read_text(&mut kenter.client_id, "FLEXTOE_KENTER_CLIENT_ID");
        read_text(&mut kenter.api_url, "FLEXTOE_KENTER_API_URL");
        read_text(&mut kenter.token_url, "FLEXTOE_KENTER_TOKEN_URL");
        if let Some(secret) = variable("FLEXTOE_KENTER_CLIENT_SECRET") {
            kenter.set_client_secret(secret);
        }
    }

    /// Reads a variable that only some jobs need, so that a mistake in it stops no other job.
    ///
    /// If it cannot be read, the setting is left empty, and [`check_variable`] gives the error.
    ///
    /// [`check_variable`]: Self::check_variable
    #[cfg(any(feature = "sftp", feature = "meter"))]
    fn parse_for_later<T: FromStr<Err: Display>>(
        &mut self,
        name: &'static str,
        from_file: Option<T>,
    ) -> Option<T> {
        match parse(name) {
            Ok(from_variable) => from_variable.or(from_file),
            Err(error) => {
                self.unreadable_variables.insert(name, error);
                None
            }
        }
    }

    /// Fails if the variable could not be read, unless the setting has been given a value since.
    #[cfg(any(feature = "sftp", feature = "meter"))]
    pub(super) fn check_variable<T>(&self, name: &str, setting: Option<T>) -> Result<()> {
        match self.unreadable_variables.get(name) {
            Some(error) if setting.is_none() => Err(error.clone()),
            _ => Ok(()),
        }
    }
}

/// An empty variable counts as one that is not set.
fn variable(name: &str) -> Option<String> {
    let value = std::env::var_os(name)?;
    if value.is_empty() {
        return None;
    }
    Some(value.to_string_lossy().into_owned())
}

fn parse<T: FromStr<Err: Display>>(name: &str) -> Result<Option<T>> {
    let Some(text) = variable(name) else {
        return Ok(None);
    };

    match text.parse() {
        Ok(value) => Ok(Some(value)),
        Err(cause) => Err(Error::input(format!("{name}: {cause}"))),
    }
}

/// Reads a setting that takes any text, such as a name, a path or a secret.
fn read_text<T: From<String>>(setting: &mut Option<T>, name: &str) {
    if let Some(text) = variable(name) {
        *setting = Some(text.into());
    }
}

/// Reads a setting whose values have commas or spaces between them.
fn read_list<T: FromStr<Err = Error>>(setting: &mut Vec<T>, name: &str) -> Result<()> {
    let Some(list) = variable(name) else {
        return Ok(());
    };

    setting.clear();
    for text in list.split([',', ' ']).filter(|text| !text.is_empty()) {
        let value = text.parse().map_err(|error: Error| error.at(name))?;
        setting.push(value);
    }
    Ok(())
}

fn read_switch(setting: &mut bool, name: &str) -> Result<()> {
    let Some(text) = variable(name) else {
        return Ok(());
    };

    *setting = match text.to_ascii_lowercase().as_str() {
        "1" | "true" | "yes" | "on" => true,
        "0" | "false" | "no" | "off" => false,
        _ => {
            let error = Error::input(format!("{name} is neither true nor false"));
            return Err(error.help("set it to 1 or 0"));
        }
    };
    Ok(())
}
