//! Batches whose rows another thread makes, only a little ahead of their reader.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::thread::{self, ThreadId};

use arrow_array::RecordBatch;
use arrow_schema::{ArrowError, SchemaRef};
use flextoe::{Error, Result, Rows};
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;

use super::batches::BatchMaker;
use super::draft::{Draft, DraftBuilder};
use super::schema::TextLayout;
use crate::background::{PANICKED, start, wait_a_moment};
use crate::errors::{OrRaise, internal_error};
use crate::reentry::{check_signals, may_attach};

const DRAFTS_AHEAD: usize = 2;

/// A draft, or `None` after the last. The end is a message of its own, so that a thread that dies
/// never passes for the end of the rows.
type Message = Result<Option<Draft>>;

pub(super) struct BatchStream {
    rows: Rows,
    maker: BatchMaker,
    /// A reader may open a stream only for its schema, so no row is made before it is asked for.
    receiver: Option<Receiver<Message>>,
    has_ended: bool,
}

impl BatchStream {
    pub(super) fn new(rows: Rows, layout: TextLayout) -> Self {
        Self {
            maker: BatchMaker::new(rows.columns(), layout),
            rows,
            receiver: None,
            has_ended: false,
        }
    }

    pub(super) fn schema(&self) -> SchemaRef {
        self.maker.schema.clone()
    }

    /// Waits for the next batch without the GIL, and stops for Ctrl-C.
    pub(super) fn next_for_python(&mut self, py: Python<'_>) -> PyResult<Option<RecordBatch>> {
        while !self.has_ended {
            check_signals(py)?;

            match wait_a_moment(py, self.receiver().or_raise(py)?) {
                Ok(message) => return py.detach(|| self.open(message)).or_raise(py),
                Err(RecvTimeoutError::Disconnected) => return Err(internal_error(py, PANICKED)),
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
        Ok(None)
    }

    /// Waits for the next batch, and leaves Python alone.
    fn next(&mut self) -> Result<Option<RecordBatch>> {
        if self.has_ended {
            return Ok(None);
        }
        let message = self.receiver()?.recv();
        self.open(message.map_err(|_| Error::input(PANICKED))?)
    }

    fn open(&mut self, message: Message) -> Result<Option<RecordBatch>> {
        let Some(draft) = message? else {
            self.has_ended = true;
            return Ok(None);
        };
        match self.maker.batch_of(draft) {
            Ok(batch) => Ok(Some(batch)),
            Err(cause) => Err(Error::input(format!(
                "cannot make a batch of rows: {cause}"
            ))),
        }
    }

    fn receiver(&mut self) -> Result<&mut Receiver<Message>> {
        let receiver = match self.receiver.take() {
            Some(receiver) => receiver,
            None => start_drafting(self.rows.clone())?,
        };
        Ok(self.receiver.insert(receiver))
    }
}

fn start_drafting(rows: Rows) -> Result<Receiver<Message>> {
    let (sender, receiver) = mpsc::sync_channel(DRAFTS_AHEAD);
    let work = move || {
        let end = send_drafts(&rows, &sender).map(|()| None);
        // The reader may have seen enough.
        let _ = sender.send(end);
    };

    match start(work) {
        Ok(_) => Ok(receiver),
        Err(cause) => Err(Error::input(format!("cannot start a thread: {cause}"))),
    }
}

/// Without any row, it sends an empty draft, since a reader may need one batch.
fn send_drafts(rows: &Rows, sender: &SyncSender<Message>) -> Result<()> {
    let send = |draft| {
        let sent = sender.send(Ok(Some(draft)));
        sent.map_err(|_| Error::input("the reader of the rows has gone"))
    };

    let mut builder = DraftBuilder::new(rows.columns());
    rows.for_each(|row| {
        if builder.is_full() {
            send(builder.take())?;
        }
        builder.push(row)
    })?;
    send(builder.take())
}

/// A stream for another library, which may read it on any thread, with or without the GIL.
pub(super) struct ForeignStream {
    stream: BatchStream,
    /// Python's main thread, if the stream was opened on it. Only that thread hears Ctrl-C.
    main_thread: Option<ThreadId>,
}

impl ForeignStream {
    pub(super) fn new(py: Python<'_>, stream: BatchStream) -> PyResult<Self> {
        let threading = py.import("threading")?;
        let main = threading.call_method0("main_thread")?.getattr("ident")?;
        let is_main = threading.call_method0("get_ident")?.eq(main)?;

        Ok(Self {
            stream,
            main_thread: is_main.then(|| thread::current().id()),
        })
    }

    fn next_on_main_thread(&mut self, py: Python<'_>) -> Result<Option<RecordBatch>, String> {
        self.stream.next_for_python(py).map_err(|error| {
            let message = error.to_string();

            // A stream can only fail with a text, so Python must be told of the Ctrl-C again.
            if error.is_instance_of::<PyKeyboardInterrupt>(py)
                && let Ok(threads) = py.import("_thread")
            {
                let _ = threads.call_method0("interrupt_main");
            }
            message
        })
    }
}

impl Iterator for ForeignStream {
    type Item = Result<RecordBatch, ArrowError>;

    fn next(&mut self) -> Option<Self::Item> {
        // A reader's own threads must not wait for the GIL, whose holder may be waiting for them.
        let next = if self.main_thread == Some(thread::current().id()) && may_attach() {
            Python::attach(|py| self.next_on_main_thread(py))
        } else {
            self.stream.next().map_err(|error| error.to_string())
        };

        // The message becomes a C string.
        let as_arrow = |text: String| ArrowError::ExternalError(text.replace('\0', " ").into());
        next.map_err(as_arrow).transpose()
    }
}
