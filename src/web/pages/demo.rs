//! The forms of the desk with invented data.

use crate::desk::editing::Demo;
use crate::support::error::Result;
use crate::web::reply::Reply;
use crate::web::site::DEMO_BASE;
use crate::web::visit::Visit;

pub(in crate::web) fn set_up(visit: &Visit) -> Result<Reply> {
    Demo::beside(&visit.site.settings_path).set_up(visit.desk.settings())?;
    Ok(Reply::GoTo(DEMO_BASE.into()))
}

pub(in crate::web) fn revise(visit: &Visit) -> Result<Reply> {
    Demo::of(&visit.site.settings_path).revise(&visit.files().editor()?)?;
    Ok(visit.done(visit.phrase("demo-revised"), "/"))
}
