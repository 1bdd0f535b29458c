//! The user's settings for the price services.

use secrecy::SecretString;

/// How to reach ENTSO-E and Elia, for [`fetch_prices`](crate::fetch_prices).
///
/// The clients follow the documentation of these services, and have not run against either.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct PriceServices {
    /// A URL to use in place of ENTSO-E's own, up to and including `/api`.
    pub entsoe_url: Option<String>,
    /// A URL to use in place of Elia's own, up to and including `/v2.1`.
    pub elia_url: Option<String>,
    /// Whether to fetch a month again even if its prices are complete and final.
    pub reload: bool,
    pub(super) entsoe_token: Option<SecretString>,
}

impl PriceServices {
    /// Sets the token that ENTSO-E asks for. It appears in no message and in no file.
    pub fn set_entsoe_token(&mut self, token: impl Into<String>) {
        let token: String = token.into();
        self.entsoe_token = Some(token.trim().into());
    }
}
