//! The same steps for one page of any number of months, without a results folder.

use super::inputs::Inputs;
use super::options::CloseOptions;
use super::outcome::CloseReport;
use super::steps::{self, Fetched, Steps};
use crate::archive::Dataset;
use crate::report::Section;
use crate::support::error::Result;

pub(crate) fn page(
    dataset: &Dataset,
    inputs: &Inputs,
    options: &CloseOptions,
) -> Result<(String, CloseReport)> {
    let steps = Steps::new(dataset, inputs, options, Fetched::default())?;
    let (months, mut sections, mut outcome) = (
        steps::months(dataset)?,
        Vec::new(),
        CloseReport::new(steps.job_notices()),
    );
    for (&month, later) in months.iter().zip((0..months.len()).rev()) {
        let review = steps.review(month);
        outcome.add(&review);
        sections.push(Section::new(
            &review,
            &options.names,
            options.language,
            months.len(),
            later,
        )?);
    }
    Ok((crate::report::page(&sections, options.language)?, outcome))
}
