//! The reader accepts nothing that a strict XML parser rejects.

use std::io::Cursor;

use flextoe::{ReadOptions, Reader};

use crate::support::*;

const PIECES: &[&str] = &[
    "<",
    ">",
    "&",
    "\"",
    "'",
    "=",
    "/",
    " ",
    "--",
    "]]>",
    "<!--",
    "-->",
    "<![CDATA[",
    "<?",
    "?>",
    "&#0;",
    "&#xFFFE;",
    "&#x;",
    "&amp",
    "\u{1}",
    "\u{b}",
    "\u{ffff}",
    "×",
    "1",
    "<?xml version='1.0'?>",
    " a=1",
    " a='1' a='2'",
    " a='<'",
    " a='&'",
    " a='1'b='2'",
    "<1/>",
    "<a b/>",
    "<!-- -- -->",
    "</>",
];

fn is_well_formed(bytes: &[u8]) -> bool {
    // Namespaces are not checked: a prefix means nothing to flextoe.
    str::from_utf8(bytes).is_ok_and(|text| match roxmltree::Document::parse(text) {
        Ok(_) | Err(roxmltree::Error::UnknownNamespace(..)) => true,
        Err(_) => false,
    })
}

#[test]
fn no_ill_formed_mutation_is_accepted() {
    let rich = edit(
        SMALL,
        "<FSPSeries>",
        "<FSPSeries id=\"7\"><!-- é --><?note a?><Remark>a &amp; <![CDATA[b]]></Remark>",
    );
    let (mut random, mut ill_formed) = (fastrand::Rng::with_seed(2025), 0);
    for _ in 0..6000 {
        let mut bytes = rich.clone().into_bytes();
        let at = random.usize(..bytes.len());
        match random.u8(..4) {
            0 => drop(bytes.drain(at..bytes.len().min(at + random.usize(1..4)))),
            1 => bytes[at] = random.u8(..),
            _ => drop(bytes.splice(at..at, PIECES[random.usize(..PIECES.len())].bytes())),
        }
        if !is_well_formed(&bytes) {
            ill_formed += 1;
            let report = Reader::from_reader(Cursor::new(bytes.clone()), &ReadOptions::default())
                .finish()
                .unwrap();
            assert!(
                !report.valid,
                "accepted, with a change at byte {at}:\n{}",
                String::from_utf8_lossy(&bytes)
            );
        }
    }
    assert!(ill_formed > 3000, "{ill_formed}");
}
