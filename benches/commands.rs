//! The library's main jobs on a generated market: `cargo bench`.
#![allow(missing_docs)]

use std::path::Path;
use std::process::Command;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use flextoe::{
    Books, Comparison, Contracts, Dataset, Format, KeyColumn, LoadOptions, Per, ReadOptions, Reader,
    TableOptions,
};

fn generate(out: &Path, flags: &str) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_flextoe"));
    command
        .args(["generate", "-q", "--month", "2025-10", "--dense", "--out"])
        .arg(out)
        .args(flags.split(' '));
    assert!(command.status().expect("the binary runs").success());
}

fn load(path: &Path) -> Dataset {
    Dataset::load([path], &LoadOptions::default()).expect("valid files")
}

fn commands(criterion: &mut Criterion) {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let [points, market, books] = ["points", "market", "books.csv"].map(|name| folder.path().join(name));
    generate(&points, "--type TOE03 --access-points 40");
    generate(&market, "--type TOE01,TOE02,TOE04 --suppliers 3 --fsps 3");
    let file = points.join("TOE03-02-0999000129-202510-A1.xml");
    let observations =
        |path: &Path| Throughput::Elements(load(path).reports().map(|report| report.observations).sum());
    let contracts = Contracts::from_path("samples/contracts.toml").expect("the sample contracts");
    flextoe::convert(&load(&points), Format::Csv, std::fs::File::create(&books).expect("a file"))
        .expect("books");

    // Each job starts from the XML, as the command does.
    let mut group = criterion.benchmark_group("commands");
    group.sample_size(20).throughput(observations(&points));
    group.bench_function("validate", |timer| {
        timer.iter(|| {
            Reader::from_path(&file, &ReadOptions::default()).and_then(Reader::finish).expect("a verdict")
        })
    });
    for format in [Format::Csv, Format::Parquet] {
        group.bench_function(format!("convert-{format}"), |timer| {
            timer.iter(|| flextoe::convert(&load(&points), format, std::io::sink()).expect("rows"))
        });
    }
    group.bench_function("summary", |timer| {
        timer.iter(|| {
            flextoe::summarize(&load(&points), &[KeyColumn::AccessPoint], Per::Month).expect("totals")
        })
    });
    group.bench_function("reconcile-books", |timer| {
        let read = || Books::from_path(&books, &TableOptions::default()).expect("books");
        timer.iter(|| Comparison::against_books(&load(&points), &read()).run().expect("an outcome"))
    });
    group.throughput(observations(&market));
    group.bench_function("reconcile", |timer| {
        timer.iter(|| Comparison::between_views(&load(&market)).run().expect("an outcome"))
    });
    group.bench_function("settle", |timer| {
        timer.iter(|| flextoe::settle(&load(&market), &contracts).expect("a statement"))
    });
    group.finish();
}

criterion_group!(benches, commands);
criterion_main!(benches);
