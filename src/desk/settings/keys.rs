//! The settings, with the names that they have in `flextoe.toml`.

use std::collections::BTreeMap;
use std::num::NonZeroU32;
use std::path::{Path, PathBuf};

#[cfg(any(feature = "sftp", feature = "price-services"))]
use secrecy::SecretString;
use serde::Deserialize;

use crate::billing::{BillingSettings, Company};
#[cfg(feature = "mail")]
use crate::mail::MailSettings;
use crate::market::{EnterpriseNumber, Month};
#[cfg(feature = "meter")]
use crate::meter::{Fluvius, Fudura, Kenter};
use crate::notice::Language;
#[cfg(any(feature = "sftp", feature = "meter"))]
use crate::support::error::Error;
use crate::support::toml_file::one_or_several;
use crate::table::{CsvStyle, DecimalMark, Format, Frame};
use crate::toe::Rule;

/// Everything that a [`Desk`](crate::Desk) works under. The fields are the keys of `flextoe.toml`.
///
/// Read them with [`load`](Self::load), as the command does, or from a file alone with
/// [`from_path`](Self::from_path), or start from the default. Any field can be changed after that.
///
/// # Example
/// ```
/// use flextoe::{Language, Settings};
///
/// let mut settings = Settings::from_path("samples/flextoe.toml")?;
/// settings.language = Language::Dutch;
/// settings.books.paths = vec!["samples/books.csv".into()];
///
/// assert_eq!(settings.parties[&"0999002109".parse()?], "Flex One");
/// # Ok::<(), flextoe::Error>(())
/// ```
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// Whether warnings in a ToE file count as errors.
    pub strict: bool,
    /// The rules whose errors count as warnings.
    pub allow: Vec<Rule>,
    /// Whether a job goes on without invalid files. Its verdict still has findings.
    pub skip_invalid: bool,
    /// The format that the user prefers for rows. The command takes it where no flag or file name
    /// gives one.
    pub format: Option<Format>,
    /// The dialect in which CSV is written.
    #[serde(alias = "csv-style")]
    pub csv_style: CsvStyle,
    /// XML names that flextoe does not know, each with the name that it stands for.
    pub aliases: BTreeMap<String, String>,
    /// The parties' names. They are shown in tables and reports, and read in books and invoices.
    pub parties: BTreeMap<EnterpriseNumber, String>,
    /// The desk's own enterprise numbers. Only the files that are addressed to these give the
    /// accounts. Without any, the monthly job infers them from the files, and remembers them.
    #[serde(deserialize_with = "super::own_numbers::deserialize")]
    pub we: Vec<EnterpriseNumber>,
    /// The first month that the desk answers for. Each month from then on must have a file, and
    /// the files of earlier months may be deleted.
    pub since: Option<Month>,
    /// The TOML file with the contracts.
    pub contracts: Option<PathBuf>,
    /// The desk's own books.
    pub books: TableSettings,
    /// The invoices to check.
    pub invoices: TableSettings,
    /// How to number and tax the documents that the desk issues.
    pub billing: BillingSettings,
    /// What those documents say of each seller and each buyer.
    pub companies: BTreeMap<EnterpriseNumber, Company>,
    /// How to read tables of meter readings. Their paths are given to the import itself.
    pub readings: TableSettings,
    /// The archive, and the account at the Flex Data Hub.
    #[serde(alias = "fetch")]
    pub hub: HubSettings,
    /// The results folder of the monthly job.
    pub out: Option<PathBuf>,
    /// The language of pages and dispute sheets.
    pub language: Language,
    /// Whom the monthly job tells its news.
    #[cfg(feature = "mail")]
    pub mail: MailSettings,
    /// The access to ENTSO-E's prices.
    pub entsoe: PriceServiceSettings,
    /// The access to Elia's prices.
    pub elia: PriceServiceSettings,
    /// The file with the meter readings. Without one, it is `flextoe-meters.sqlite`.
    pub store: Option<PathBuf>,
    /// The access to Fluvius.
    #[cfg(feature = "meter")]
    pub fluvius: Fluvius,
    /// The access to Fudura.
    #[cfg(feature = "meter")]
    pub fudura: Fudura,
    /// The access to Kenter.
    #[cfg(feature = "meter")]
    pub kenter: Kenter,

    // A build without the meter clients still takes a settings file that has their sections.
    #[cfg(not(feature = "meter"))]
    #[serde(rename = "fluvius")]
    _fluvius: toml::Table,
    #[cfg(not(feature = "meter"))]
    #[serde(rename = "fudura")]
    _fudura: toml::Table,
    #[cfg(not(feature = "meter"))]
    #[serde(rename = "kenter")]
    _kenter: toml::Table,
    #[cfg(not(feature = "mail"))]
    #[serde(rename = "mail")]
    pub(in crate::desk) unused_mail: toml::Table,

    #[serde(skip)]
    pub(super) path: Option<PathBuf>,
    #[cfg(feature = "price-services")]
    #[serde(skip)]
    pub(super) entsoe_token: Option<SecretString>,
    /// The variables that could not be read, by name. Each only fails the jobs that need it.
    #[cfg(any(feature = "sftp", feature = "meter"))]
    #[serde(skip)]
    pub(super) unreadable_variables: BTreeMap<&'static str, Error>,
}

impl Settings {
    /// The file that these settings were read from, if any.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The file with the meter readings: [`store`](Self::store), or else the usual one.
    pub fn store_path(&self) -> &Path {
        let usual = Path::new("flextoe-meters.sqlite");
        self.store.as_deref().unwrap_or(usual)
    }

    /// Sets the token that ENTSO-E asks for. It reaches no message and no file.
    #[cfg(feature = "price-services")]
    pub fn set_entsoe_token(&mut self, token: impl Into<String>) {
        self.entsoe_token = Some(token.into().into());
    }
}

/// Where to find the books or the invoices, and how to read them or tables of meter readings.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct TableSettings {
    /// Files and folders. The settings file names one or a list, under the key `file`.
    #[serde(rename = "file", deserialize_with = "one_or_several")]
    pub paths: Vec<PathBuf>,
    /// For books and invoices: tables that the program holds, which count beside the files.
    #[serde(skip)]
    pub frames: Vec<Frame>,
    /// flextoe's name for a column, such as `power_kw`, with the header that the table has for it.
    pub columns: BTreeMap<String, String>,
    /// How to read a number such as `1,234`, where the table itself does not settle that.
    pub decimal_mark: Option<DecimalMark>,
    /// The headers and titles that do not matter, whatever they seem to say. A `*` in one stands
    /// for anything.
    pub ignore: Vec<String>,
    /// For invoices only: the month of each e-invoice, in place of what the document says.
    ///
    /// A key is an invoice's number, `SELLER/NUMBER`, or the name of its file.
    pub months: BTreeMap<String, Month>,
}

impl TableSettings {
    pub(in crate::desk) fn names_tables(&self) -> bool {
        !self.paths.is_empty() || !self.frames.is_empty()
    }
}

/// The archive of ToE files, and the account at the Flex Data Hub that fills it.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct HubSettings {
    /// The folder that the ToE files are kept in.
    pub archive: Option<PathBuf>,
    /// The account's name.
    pub user: Option<String>,
    /// Another server than the Flex Data Hub.
    pub host: Option<String>,
    /// Another port than 2222.
    pub port: Option<u16>,
    /// A private key to log in with. Without a key or a password, the SSH agent is asked.
    pub identity: Option<PathBuf>,
    /// Another file of trusted host keys than `~/.ssh/known_hosts`.
    pub known_hosts: Option<PathBuf>,
    /// The one host key to trust, as `SHA256:…`.
    pub host_fingerprint: Option<String>,
    /// A proxy to go through, as `http://HOST:PORT` or `socks5://HOST:PORT`.
    pub proxy: Option<String>,
    /// Another folder on the server to search than the account's own.
    pub remote_dir: Option<String>,
    /// The longest wait for a connection or an answer, in seconds. Without one, it is 30.
    pub timeout: Option<NonZeroU32>,
    #[cfg(feature = "sftp")]
    #[serde(skip)]
    pub(super) password: Option<SecretString>,
    #[cfg(feature = "sftp")]
    #[serde(skip)]
    pub(super) passphrase: Option<SecretString>,
    #[cfg(feature = "sftp")]
    #[serde(skip)]
    pub(super) proxy_user: Option<String>,
    #[cfg(feature = "sftp")]
    #[serde(skip)]
    pub(super) proxy_password: Option<SecretString>,
}

#[cfg(feature = "sftp")]
impl HubSettings {
    /// Sets the account's password. It is tried once.
    pub fn set_password(&mut self, password: impl Into<String>) {
        self.password = Some(password.into().into());
    }

    /// Sets the passphrase of the private key.
    pub fn set_passphrase(&mut self, passphrase: impl Into<String>) {
        self.passphrase = Some(passphrase.into().into());
    }

    /// Sets the login that the proxy asks for.
    pub fn set_proxy_login(&mut self, user: impl Into<String>, password: impl Into<String>) {
        self.proxy_user = Some(user.into());
        self.proxy_password = Some(SecretString::from(password.into()));
    }
}

/// The access to a price service.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct PriceServiceSettings {
    /// Another URL than the service's own.
    pub api_url: Option<String>,
}
