//! The first page: what needs attention, the accounts and their chart, and starting the job.

use serde::Serialize;

use crate::desk::RunOptions;
use crate::report::index;
use crate::support::error::Result;
use crate::web::frame::{Menu, Template};
use crate::web::next_step::Setup;
use crate::web::paging::Paging;
use crate::web::reply::Reply;
use crate::web::site::Message;
use crate::web::visit::Visit;

const MONTHS_PER_PAGE: usize = 12;

const OVERVIEW: Template = Template {
    menu: Menu::Overview,
    source: include_str!("../templates/overview.html"),
};

const WELCOME: Template = Template {
    menu: Menu::Overview,
    source: include_str!("../templates/welcome.html"),
};

const AT_WORK: Template = Template {
    menu: Menu::Overview,
    source: include_str!("../templates/at_work.html"),
};

#[derive(Serialize)]
struct Overview {
    index: index::Page,
    paging: Paging,
    /// Whether the last run has seen the inputs as they are now.
    is_current: bool,
    can_fetch: bool,
}

#[derive(Serialize)]
struct Welcome {
    setup: Setup,
    can_fetch: bool,
}

pub(in crate::web) fn show(visit: &Visit) -> Result<Reply> {
    // Halfway through a job, the results would only confuse.
    if visit.site.job.progress(visit.language).is_some() {
        return Ok(visit.page(AT_WORK, &())?.refreshing_if(true));
    }

    let is_night_at_work = visit.desk.is_run_at_work();
    let can_fetch = visit.desk.can_fetch();
    let Some(results) = visit.results()? else {
        let setup = Setup::of(visit);
        let page = visit.page(WELCOME, &Welcome { setup, can_fetch })?;
        return Ok(page.refreshing_if(is_night_at_work));
    };

    let paging = Paging::new(visit, "accounts", results.months.len(), MONTHS_PER_PAGE);
    let months = paging.rows.clone();
    let overview = Overview {
        index: index::content(results.folder(), months, &visit.names, visit.language),
        paging,
        is_current: visit.desk.are_current(results),
        can_fetch,
    };
    let page = visit.page(OVERVIEW, &overview)?;
    Ok(page.refreshing_if(is_night_at_work))
}

pub(in crate::web) fn run(visit: &Visit) -> Result<Reply> {
    let settings = visit.desk.settings();
    if settings.hub.archive.is_none() {
        visit
            .site
            .tell(Message::refused(visit.phrase("no-archive")));
        return Ok(visit.go_to("/files"));
    }
    if settings.out.is_none() {
        visit.files().editor()?.name_results_folder()?;
    }

    let options = RunOptions {
        today: visit.site.options.today,
        #[cfg(any(feature = "sftp", feature = "price-services"))]
        fetch: !visit.value("fetch").is_empty(),
        ..RunOptions::default()
    };
    let done = visit.phrase("job-done");
    let partly_done = visit.phrase("job-partly-done");

    visit.start_job("/", move |site, desk| {
        let report = desk.run_for_pages(&options)?;
        if report.notices.iter().any(|notice| notice.is_failure()) {
            site.tell(Message::refused(partly_done));
        } else {
            site.tell(Message::done(done));
        }
        Ok(())
    })
}
