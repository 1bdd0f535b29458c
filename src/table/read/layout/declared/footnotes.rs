//! Refuses a note that says otherwise than was assumed of the rows around it.
//!
//! Such a note comes too late to be read, because the rows above it have been read already. Nor is
//! the title of a download read, since a publisher's layout has one meaning.

use super::sources::Source;
use super::step::Assumed;
use super::titles::Title;
use super::vat::includes_vat;
use crate::support::error::{Error, Result};
use crate::table::read::formats::origin::Origin;
use crate::table::read::formats::record::Record;
use crate::table::read::layout::header::mapping::Mapping;
use crate::table::read::options::TableOptions;
use crate::table::read::values::measure;
use crate::table::read::values::money::{Money, Vat, units_priced};
use crate::table::read::values::unit::Unit;
use crate::table::read::values::zone::Zone;

/// Fails if a title or a note goes against what is assumed.
pub(crate) fn check(note: &Title, assumed: &Assumed, origin: &Origin) -> Result<()> {
    match objection(note, assumed) {
        Some(error) => Err(Source::title(note, origin).locate(error)),
        None => Ok(()),
    }
}

/// Fails if a row above a publisher's header goes against how that layout is read: in EUR/MWh
/// without VAT, and in Brussels time if it `needs_zone`.
pub(crate) fn check_title_of_download(
    record: &Record,
    needs_zone: bool,
    options: &TableOptions,
    origin: &Origin,
) -> Result<()> {
    let assumed = Assumed {
        is_brussels_time: needs_zone,
        is_in_euros: true,
        is_without_vat: true,
        is_per_mwh: true,
    };
    let title = Title::of_row(record, &Mapping::new(options)?);
    check(&title, &assumed, origin)
}

fn objection(note: &Title, assumed: &Assumed) -> Option<Error> {
    let label = &note.label;
    let in_header = "say it in the header of the column, where flextoe reads it";

    if assumed.is_brussels_time
        && let Some(zone) = Zone::named_in(label).filter(|zone| *zone != Zone::Brussels)
    {
        let problem = format!("this says {zone}, but the times are read as Brussels time");
        return Some(Error::input(problem).help(in_header));
    }

    if assumed.is_per_mwh
        && let Some(per) = units_priced(label)
            .into_iter()
            .find(|&per| per != Unit::Mwh)
    {
        let problem = format!("this says per {per}, but the prices are read as EUR/MWh");
        return Some(Error::input(problem).help(in_header));
    }

    if assumed.is_in_euros {
        if let Some(money) = Money::named_in(label).filter(|money| *money != Money::Euros) {
            return Some(money.refusal());
        }
        if let Some(multiplier) = measure::multiplier(label) {
            return Some(Money::Other(multiplier).refusal());
        }
    }

    match Vat::named_in(label) {
        Some(Vat::Included(words)) if assumed.is_without_vat => Some(includes_vat(&words)),
        _ => None,
    }
}
