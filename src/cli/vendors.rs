//! The meter vendors' settings, with the `FLEXTOE_<VENDOR>_*` variables and the secrets laid over them.

use super::Context;
use super::settings::{overlay, variable};
use crate::meter::{Fluvius, Fudura, Kenter};
use crate::support::error::Result;

fn texts<const N: usize>(vendor: &str, settings: [(&str, &mut Option<String>); N]) -> Result<()> {
    settings
        .into_iter()
        .try_for_each(|(name, setting)| overlay(setting, &format!("{vendor}_{name}")))
}

pub(super) fn fluvius(context: &Context) -> Result<Fluvius> {
    let mut it = context.settings.fluvius.clone();
    let Fluvius {
        tenant,
        client_id,
        scope,
        contract_number,
        api_url,
        token_url,
        ..
    } = &mut it;
    texts(
        "FLUVIUS",
        [
            ("TENANT", tenant),
            ("CLIENT_ID", client_id),
            ("SCOPE", scope),
            ("CONTRACT_NUMBER", contract_number),
            ("API_URL", api_url),
            ("TOKEN_URL", token_url),
        ],
    )?;
    overlay(&mut it.api_version, "FLUVIUS_API_VERSION")?;
    overlay(&mut it.environment, "FLUVIUS_ENVIRONMENT")?;
    overlay(&mut it.certificate, "FLUVIUS_CERTIFICATE")?;
    overlay(&mut it.private_key, "FLUVIUS_PRIVATE_KEY")?;
    variable("FLUVIUS_SUBSCRIPTION_KEY")
        .into_iter()
        .for_each(|key| it.set_subscription_key(key));
    variable("FLUVIUS_CLIENT_SECRET")
        .into_iter()
        .for_each(|secret| it.set_client_secret(secret));
    context.protect(it.certificate.iter().chain(&it.private_key));
    Ok(it)
}

pub(super) fn fudura(customer: Option<String>, context: &Context) -> Result<Fudura> {
    let mut it = context.settings.fudura.clone();
    texts(
        "FUDURA",
        [
            ("CUSTOMER_ID", &mut it.customer_id),
            ("API_URL", &mut it.api_url),
        ],
    )?;
    it.customer_id = customer.or(it.customer_id);
    variable("FUDURA_KEY")
        .into_iter()
        .for_each(|key| it.set_key(key));
    Ok(it)
}

pub(super) fn kenter(context: &Context) -> Result<Kenter> {
    let mut it = context.settings.kenter.clone();
    texts(
        "KENTER",
        [
            ("CLIENT_ID", &mut it.client_id),
            ("API_URL", &mut it.api_url),
            ("TOKEN_URL", &mut it.token_url),
        ],
    )?;
    variable("KENTER_CLIENT_SECRET")
        .into_iter()
        .for_each(|secret| it.set_client_secret(secret));
    Ok(it)
}
