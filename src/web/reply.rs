//! What a page or a form answers, and the headers that go with it.

use axum::http::header::{
    CONTENT_DISPOSITION, CONTENT_SECURITY_POLICY, CONTENT_TYPE, LOCATION, REFRESH,
};
use axum::http::{HeaderValue, StatusCode};
use axum::response::{Html, IntoResponse, Response};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use sha2::{Digest, Sha256};

/// No script runs, nothing is loaded, and forms go only to flextoe.
pub(super) const STRICTEST_POLICY: &str =
    "default-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'";

/// The seconds after which a page that shows a job at work loads itself again.
const SECONDS_TO_REFRESH: &str = "2";

pub(super) enum Reply {
    Page {
        status: StatusCode,
        html: String,
        refreshes: bool,
    },
    /// The browser is to open this address of ours.
    GoTo(String),
    Download {
        /// This is made by flextoe, of plain letters and digits.
        name: String,
        content: Vec<u8>,
    },
}

impl Reply {
    pub(super) fn page(html: String) -> Self {
        Self::Page {
            status: StatusCode::OK,
            html,
            refreshes: false,
        }
    }

    pub(super) fn with_status(mut self, new_status: StatusCode) -> Self {
        if let Self::Page { status, .. } = &mut self {
            *status = new_status;
        }
        self
    }

    pub(super) fn refreshing_if(mut self, condition: bool) -> Self {
        if let Self::Page { refreshes, .. } = &mut self {
            *refreshes = condition;
        }
        self
    }
}

impl IntoResponse for Reply {
    fn into_response(self) -> Response {
        match self {
            Self::Page {
                status,
                html,
                refreshes,
            } => {
                let policy = [(CONTENT_SECURITY_POLICY, policy_for(&html))];
                let mut response = (status, policy, Html(html)).into_response();
                if refreshes {
                    let seconds = HeaderValue::from_static(SECONDS_TO_REFRESH);
                    response.headers_mut().insert(REFRESH, seconds);
                }
                response
            }
            Self::GoTo(address) => (StatusCode::SEE_OTHER, [(LOCATION, address)]).into_response(),
            Self::Download { name, content } => {
                let headers = [
                    (CONTENT_TYPE, content_type_of(&name).to_owned()),
                    (
                        CONTENT_DISPOSITION,
                        format!("attachment; filename=\"{name}\""),
                    ),
                ];
                (headers, content).into_response()
            }
        }
    }
}

/// Allows the one style sheet in the page's head, by its digest, and no other.
fn policy_for(html: &str) -> String {
    let from_style = html.split_once("<style>").map(|(_, rest)| rest);
    let Some((style, _)) = from_style.and_then(|rest| rest.split_once("</style>")) else {
        return STRICTEST_POLICY.into();
    };

    let digest = STANDARD.encode(Sha256::digest(style));
    format!("{STRICTEST_POLICY}; style-src 'sha256-{digest}'")
}

fn content_type_of(name: &str) -> &'static str {
    if name.ends_with(".xlsx") {
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
    } else {
        "application/xml"
    }
}
