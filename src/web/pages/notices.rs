//! Lists of notices: all those of the results folder, or those of one month or account.

use serde::Serialize;

use crate::notice::Notice;
use crate::report::card::Cards;
use crate::support::error::Result;
use crate::web::frame::{Menu, Template};
use crate::web::paging::Paging;
use crate::web::reply::Reply;
use crate::web::visit::Visit;

const NOTICES_PER_PAGE: usize = 25;

const NOTICES: Template = Template {
    menu: Menu::Notices,
    source: include_str!("../templates/notices.html"),
};

/// Some notices by what they ask of the user, as `notice_lists` in `controls.html` shows them.
#[derive(Serialize)]
pub(super) struct NoticeLists {
    open: NoticeList,
    accepted: NoticeList,
    /// The warnings and notes.
    remarks: NoticeList,
}

#[derive(Serialize)]
struct NoticeList {
    cards: Cards,
    paging: Paging,
}

impl NoticeLists {
    pub(super) fn of<'a>(visit: &Visit, notices: impl IntoIterator<Item = &'a Notice>) -> Self {
        let mut open = Vec::new();
        let mut accepted = Vec::new();
        let mut remarks = Vec::new();
        for notice in notices {
            if notice.needs_attention() {
                open.push(notice);
            } else if notice.accepted.is_some() {
                accepted.push(notice);
            } else {
                remarks.push(notice);
            }
        }

        Self {
            open: NoticeList::of(visit, "open", &open),
            accepted: NoticeList::of(visit, "accepted", &accepted),
            remarks: NoticeList::of(visit, "remarks", &remarks),
        }
    }
}

impl NoticeList {
    fn of(visit: &Visit, name: &str, notices: &[&Notice]) -> Self {
        let paging = Paging::new(visit, name, notices.len(), NOTICES_PER_PAGE);
        Self {
            cards: visit.cards(paging.of(notices).iter().copied()),
            paging,
        }
    }
}

pub(in crate::web) fn show(visit: &Visit) -> Result<Reply> {
    let results = visit.results()?;
    let notices = results.into_iter().flat_map(|results| &results.notices);
    visit.page(NOTICES, &NoticeLists::of(visit, notices))
}
