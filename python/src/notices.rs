//! The library's notices as the package's, which `_notice.py` defines.

use flextoe::Notice;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use rust_decimal::Decimal;

/// Amounts have cents, as they do in rows.
const EURO_SCALE: u32 = 2;

pub(crate) fn notices_to_python(py: Python<'_>, notices: &[Notice]) -> PyResult<Vec<Py<PyAny>>> {
    let class = py.import("flextoe._notice")?.getattr("Notice")?;

    let mut converted = Vec::new();
    for notice in notices {
        let fields = fields_of(py, notice)?;
        converted.push(class.call((), Some(&fields))?.unbind());
    }
    Ok(converted)
}

fn fields_of<'py>(py: Python<'py>, notice: &Notice) -> PyResult<Bound<'py, PyDict>> {
    let fields = PyDict::new(py);
    fields.set_item("kind", notice.kind())?;
    fields.set_item("severity", notice.severity().name())?;
    fields.set_item("month", notice.month().map(|month| month.to_string()))?;
    fields.set_item("amount_eur", notice.amount_eur().map(with_cents))?;
    fields.set_item("place", notice.place())?;
    fields.set_item("message", notice.message())?;
    fields.set_item("help", notice.help())?;
    fields.set_item("id", notice.id())?;
    fields.set_item("ref", notice.reference())?;
    fields.set_item("needs_attention", notice.needs_attention())?;
    fields.set_item("accepted_by", notice.accepted_by())?;
    fields.set_item("reason", notice.accepted_because())?;
    Ok(fields)
}

/// Writes 105.5 as 105.50, and never rounds.
fn with_cents(mut amount: Decimal) -> Decimal {
    amount.rescale(amount.scale().max(EURO_SCALE));
    amount
}
