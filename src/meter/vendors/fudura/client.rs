//! Requests to Fudura, and the pages in which its replies come.

use std::collections::HashSet;

use crate::http::api::Api;
use crate::http::json::{Object, unexpected};
use crate::support::error::Result;
use crate::support::text::quote;

/// A reply that goes on for more pages than this is taken to have no end.
pub(super) const MAX_PAGES: usize = 100_000;

pub(crate) struct Client {
    pub(super) api: Api,
    /// The customer that an intermediary names in every request.
    pub(super) customer: Option<String>,
}

impl Client {
    pub(super) fn get(&self, path: &str, query: &[(&str, &str)]) -> Result<String> {
        let mut query = query.to_vec();
        if let Some(customer) = &self.customer {
            query.push(("customerId", customer));
        }
        self.api.get(path, &query)
    }

    /// Calls `visit` with each page of a reply. An empty page need not be the last.
    pub(super) fn for_each_page(
        &self,
        path: &str,
        query: &[(&str, &str)],
        mut visit: impl FnMut(&Object<'_>) -> Result<()>,
    ) -> Result<()> {
        let mut token = String::new();
        let mut seen_tokens = HashSet::new();
        loop {
            let mut page_query = query.to_vec();
            if !token.is_empty() {
                page_query.push(("continuationToken", &token));
            }

            let reply = self.get(path, &page_query)?;
            let page = Object::parse(if reply.is_empty() { "{}" } else { &reply })?;
            visit(&page)?;

            token = page.text("continuationToken").into();
            if token.is_empty() {
                return Ok(());
            }

            let is_new = seen_tokens.insert(token.clone());
            if !is_new || seen_tokens.len() > MAX_PAGES {
                let problem = "a continuation token repeats, so the pages would never end";
                return Err(unexpected(problem));
            }
        }
    }
}

/// Returns the list that a page has under a key. A page without it is empty.
///
/// But if the page has another list instead, that is an error: its entries would be lost silently.
pub(super) fn expected_list<'a>(page: &Object<'a>, key: &str) -> Result<Vec<Object<'a>>> {
    if page.has(key) {
        return page.list(key);
    }

    for (other_key, json) in page.members() {
        let has_content = json.starts_with(['[', '{']) && json.contains('"');
        if has_content {
            let problem = format!("it has a list {}, not `{key}`", quote(other_key));
            return Err(unexpected(problem));
        }
    }
    Ok(Vec::new())
}
