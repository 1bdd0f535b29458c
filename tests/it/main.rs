//! Tests of the command and of the public API, in one binary so that they link once.
#![cfg(all(
    feature = "cli",
    feature = "sftp",
    feature = "parquet",
    feature = "xlsx",
    feature = "meter"
))]

mod absent;
mod accounts;
mod architecture;
mod archive;
mod billing;
mod books;
mod close;
mod declared;
mod desk;
mod e_invoices;
mod fetch;
mod files;
mod fluvius;
mod forms;
mod fudura;
mod histories;
mod http_server;
mod hub_files;
mod interrupting;
mod invoices;
mod job;
mod kenter;
mod layouts;
mod limits;
#[cfg(feature = "mail")]
mod mail;
mod manual;
mod month_end;
mod nights;
mod output;
mod portal;
mod price_services;
mod prices;
mod properties;
mod proxies;
mod putty_keys;
mod readings;
mod reconcile;
mod record;
mod revisions;
mod rules;
#[cfg(feature = "web")]
mod serve;
mod settle;
mod sftp_server;
#[cfg(feature = "mail")]
mod smtp_server;
mod stored;
mod stored_notices;
mod support;
mod unchanged;
mod well_formed;
mod wildcards;
