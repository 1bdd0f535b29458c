//! Receiving the files of a form, without holding them in memory.

use std::future::poll_fn;
use std::path::Path;
use std::pin::Pin;

use axum::body::{Body, HttpBody};
use axum::extract::Multipart;
use axum::extract::multipart::{Field, MultipartError};
use axum::http::StatusCode;
use tempfile::TempDir;
use tokio::io::AsyncWriteExt;

use super::visit::Sent;
use crate::support::atomic::PARTIAL_PREFIX;
use crate::support::error::{Error, IoContext};
use crate::support::local_name::local_name;
use crate::support::text::file_name;

/// The most that one form may send, in megabytes.
pub(super) const LARGEST_UPLOAD_MB: usize = 200;
pub(super) const LARGEST_UPLOAD: usize = LARGEST_UPLOAD_MB * 1_000_000;

/// A name is cut to this many bytes, which leaves room for its folders on every system.
const LONGEST_NAME: usize = 120;

/// Why the files did not arrive.
pub(super) enum UploadFailure {
    TooLarge,
    Other(Error),
}

impl From<Error> for UploadFailure {
    fn from(error: Error) -> Self {
        Self::Other(error)
    }
}

impl From<MultipartError> for UploadFailure {
    fn from(cause: MultipartError) -> Self {
        if cause.status() == StatusCode::PAYLOAD_TOO_LARGE {
            return Self::TooLarge;
        }
        let error = Error::input(format!("the upload broke off: {}", cause.body_text()));
        Self::Other(error.help("send the files again"))
    }
}

/// Adds a form's values and files to `sent`. The files last as long as the returned folder.
///
/// That lies in `desk_folder`, under a name that no job reads.
pub(super) async fn receive(
    mut form: Multipart,
    desk_folder: &Path,
    sent: &mut Sent,
) -> Result<TempDir, UploadFailure> {
    let folder = tempfile::Builder::new()
        .prefix(PARTIAL_PREFIX)
        .tempdir_in(desk_folder)
        .or_cannot("write in", desk_folder.display())?;

    while let Some(field) = form.next_field().await? {
        match field.file_name().map(String::from) {
            None => {
                let name = field.name().unwrap_or_default().to_owned();
                sent.values.push((name, field.text().await?));
            }
            // A browser sends this for a field in which no file was chosen.
            Some(name) if name.is_empty() => {}
            Some(name) => {
                // Two files of one form may have the same name.
                let own_folder = folder.path().join(sent.uploads.len().to_string());
                let path = own_folder.join(safe_name(&name));
                std::fs::create_dir(&own_folder).or_cannot("create", own_folder.display())?;
                write(field, &path).await?;
                sent.uploads.push(path);
            }
        }
    }
    Ok(folder)
}

async fn write(mut field: Field<'_>, path: &Path) -> Result<(), UploadFailure> {
    let file = tokio::fs::File::create(path).await;
    let mut file = file.or_cannot("write", path.display())?;
    while let Some(chunk) = field.chunk().await? {
        let written = file.write_all(&chunk).await;
        written.or_cannot("write", path.display())?;
    }
    Ok(file.flush().await.or_cannot("write", path.display())?)
}

/// Reads a body to its end, and keeps none of it.
pub(super) async fn discard(mut body: Body) {
    loop {
        let part = poll_fn(|context| Pin::new(&mut body).poll_frame(context)).await;
        if !matches!(part, Some(Ok(_))) {
            return;
        }
    }
}

/// Returns a name that leads nowhere else, and that no search takes for a hidden file.
fn safe_name(sent_name: &str) -> String {
    let name = file_name(sent_name);

    // The end is kept, since it has the extension.
    let start = name.ceil_char_boundary(name.len().saturating_sub(LONGEST_NAME));
    let mut name = local_name(&name[start..]);
    if name.is_empty() || name.starts_with('~') {
        name.insert(0, '_');
    }
    name
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_one_visible_file() {
        assert_eq!(safe_name("../../ledger.jsonl"), "ledger.jsonl");
        assert_eq!(safe_name("C:\\Users\\desk\\Liège 10.xlsx"), "Liège 10.xlsx");
        assert_eq!(safe_name("~$books.xlsx"), "_~$books.xlsx");
        assert_eq!(safe_name(".."), "_.._");
        assert_eq!(safe_name("folder/"), "_");

        let long = safe_name(&format!("{}.csv", "é".repeat(300)));
        assert_eq!(long, format!("{}.csv", "é".repeat(58)));
    }
}
