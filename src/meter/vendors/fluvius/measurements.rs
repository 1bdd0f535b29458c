//! Reads the numbers of one interval, which the two versions of the API lay out differently.

use rust_decimal::Decimal;

use super::client::ApiVersion;
use crate::http::json::{Object, objects, unexpected};
use crate::meter::reading::Quality;
use crate::meter::units::normalise_unit;
use crate::support::error::Result;

/// The name that flextoe gives to the register of a gas volume that is wrongly labelled kWh.
pub(super) const UNCONVERTED: &str = "unconverted";

/// What tells the numbers of one interval apart.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Register {
    /// Fluvius' word for the direction, in lower case.
    pub(super) direction: String,
    /// A word such as `total`, `night` or `inductive`, in lower case.
    pub(super) name: String,
    pub(super) unit: String,
}

/// One number of one interval.
pub(super) struct Measurement {
    pub(super) register: Register,
    pub(super) value: Decimal,
    validation_state: String,
    /// Which factor converted gas to kWh. It is `P` for a provisional one, and empty for none.
    gas_factor: String,
}

impl Measurement {
    pub(super) fn quality(&self) -> Quality {
        match self.validation_state.to_ascii_uppercase().as_str() {
            "READ" | "VAL" if self.gas_factor.eq_ignore_ascii_case("P") => Quality::Unvalidated,
            "READ" | "VAL" => Quality::Measured,
            "NVAL" => Quality::Unvalidated,
            "EST" => Quality::Estimated,
            _ => Quality::Unknown,
        }
    }

    /// Returns Fluvius' own words for the quality.
    pub(super) fn into_status(self) -> String {
        if !self.has_gas_factor() {
            return self.validation_state;
        }
        format!("{}, gas factor {}", self.validation_state, self.gas_factor)
    }

    fn has_gas_factor(&self) -> bool {
        !self.gas_factor.is_empty()
    }
}

/// Returns the measurements of an interval. Those without a value are left out.
pub(super) fn read_interval(
    interval: &Object<'_>,
    version: ApiVersion,
) -> Result<Vec<Measurement>> {
    let mut measurements = Vec::new();
    match version {
        ApiVersion::V2 => {
            for entry in interval.list("measurement")? {
                read_v2_entry(&entry, &mut measurements)?;
            }
        }
        ApiVersion::V3 => {
            for entry in interval.list("measurements")? {
                read_v3_entry(&entry, &mut measurements)?;
            }
        }
    }

    separate_repeated_registers(&mut measurements)?;
    Ok(measurements)
}

/// Version 2 says it all in its keys, as in `offtakeDayValue` and `offtakeDayValidationState`.
fn read_v2_entry(entry: &Object<'_>, measurements: &mut Vec<Measurement>) -> Result<()> {
    for (key, _) in entry.members() {
        let key = key.to_lowercase();
        let Some(stem) = key.strip_suffix("value") else {
            continue;
        };
        let Some(value) = entry.decimal(&key)? else {
            continue;
        };

        measurements.push(Measurement {
            register: v2_register(stem, &entry.text("unit")),
            value,
            validation_state: entry.text(&format!("{stem}ValidationState")).into(),
            gas_factor: entry.text(&format!("{stem}UsedGCF")).into(),
        });
    }
    Ok(())
}

/// Splits the start of a key, such as `offtakeday`, into a direction and a register.
fn v2_register(stem: &str, unit: &str) -> Register {
    let tariff = ["day", "night"]
        .into_iter()
        .find(|tariff| stem.ends_with(tariff));
    let direction = tariff.and_then(|tariff| stem.strip_suffix(tariff));

    Register {
        direction: direction.unwrap_or(stem).into(),
        name: tariff.unwrap_or("total").into(),
        unit: normalise_unit(unit),
    }
}

/// Version 3 nests the registers in the directions, as in `{"offtake": {"day": {"value": 1}}}`.
fn read_v3_entry(entry: &Object<'_>, measurements: &mut Vec<Measurement>) -> Result<()> {
    for (direction, json) in entry.members() {
        if !json.starts_with(['{', '[']) {
            continue;
        }
        for registers in objects(json)? {
            read_v3_registers(direction, &registers, measurements)?;
        }
    }
    Ok(())
}

fn read_v3_registers(
    direction: &str,
    registers: &Object<'_>,
    measurements: &mut Vec<Measurement>,
) -> Result<()> {
    for (name, json) in registers.members() {
        if !json.starts_with('{') {
            continue;
        }
        let fields = Object::parse(json)?;
        let Some(value) = fields.decimal("value")? else {
            continue;
        };

        let register = Register {
            direction: direction.to_lowercase(),
            name: name.to_lowercase(),
            unit: normalise_unit(&fields.text("unit")),
        };
        measurements.push(Measurement {
            register,
            value,
            validation_state: fields.text("validationState").into(),
            gas_factor: fields.text("gasConversionFactor").into(),
        });
    }
    Ok(())
}

/// Gas has come with both its values labelled kWh. Only the one with a conversion factor really is,
/// so the other gets a register of its own. Any other repeat must have the same value.
fn separate_repeated_registers(measurements: &mut [Measurement]) -> Result<()> {
    for index in 1..measurements.len() {
        let (before, rest) = measurements.split_at_mut(index);
        let later = &mut rest[0];
        let mut candidates = before.iter_mut();
        let Some(earlier) = candidates.find(|other| other.register == later.register) else {
            continue;
        };

        if later.has_gas_factor() && !earlier.has_gas_factor() {
            earlier.register.name = UNCONVERTED.into();
        } else if earlier.has_gas_factor() && !later.has_gas_factor() {
            later.register.name = UNCONVERTED.into();
        } else if earlier.value != later.value {
            return Err(unexpected(format!(
                "one interval has the two values {} and {}",
                earlier.value, later.value
            )));
        }
    }
    Ok(())
}
