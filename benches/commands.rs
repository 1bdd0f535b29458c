//! The library's main jobs on a generated market: `cargo bench`.
#![allow(missing_docs)]

use std::path::Path;
use std::process::Command;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use flextoe::{
    Books, Comparison, Contracts, Dataset, Format, KeyColumn, LoadOptions, Per, ReadOptions,
    Reader, TableOptions,
};

fn generate(out: &Path, flags: &str) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_flextoe"));
    command
        .args(["generate", "-q", "--month", "2025-10", "--out"])
        .arg(out)
        .args(flags.split(' '));
    assert!(command.status().expect("the binary runs").success());
}

fn load(path: &Path) -> Dataset {
    Dataset::load([path], &LoadOptions::default()).expect("valid files")
}

fn observations(path: &Path) -> Throughput {
    Throughput::Elements(load(path).reports().map(|report| report.observations).sum())
}

/// A tenth of each shape's usual size. Each job starts from the XML, as the command does.
fn shapes(criterion: &mut Criterion) {
    for (shape, access_points) in [("short", 5000), ("typical", 1000), ("dense", 40)] {
        one_file(criterion, shape, access_points);
    }
}

fn one_file(criterion: &mut Criterion, shape: &str, access_points: u32) {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let [points, books] = ["points", "books.csv"].map(|name| folder.path().join(name));
    generate(
        &points,
        &format!("--type TOE03 --shape {shape} --access-points {access_points}"),
    );
    let file = points.join("TOE03-02-0999000129-202510-A1.xml");
    flextoe::convert(
        &load(&points),
        Format::Csv,
        std::fs::File::create(&books).expect("a file"),
    )
    .expect("books");

    let mut group = criterion.benchmark_group(shape);
    group.sample_size(20).throughput(observations(&points));
    group.bench_function("validate", |timer| {
        timer.iter(|| {
            Reader::from_path(&file, &ReadOptions::default())
                .and_then(Reader::finish)
                .expect("a verdict")
        })
    });
    for format in [Format::Csv, Format::Parquet] {
        group.bench_function(format!("convert-{format}"), |timer| {
            timer.iter(|| flextoe::convert(&load(&points), format, std::io::sink()).expect("rows"))
        });
    }
    group.bench_function("summary", |timer| {
        timer.iter(|| {
            flextoe::summarize(&load(&points), &[KeyColumn::AccessPoint], Per::Month)
                .expect("totals")
        })
    });
    group.bench_function("reconcile-books", |timer| {
        let read = || Books::from_path(&books, &TableOptions::default()).expect("books");
        timer.iter(|| {
            Comparison::against_books(&load(&points), &read())
                .run()
                .expect("an outcome")
        })
    });
    group.finish();
}

fn parties(criterion: &mut Criterion) {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let market = folder.path().join("market");
    generate(
        &market,
        "--type TOE01,TOE02,TOE04 --suppliers 3 --fsps 3 --dense",
    );
    let contracts = Contracts::from_path("samples/contracts.toml").expect("the sample contracts");

    let mut group = criterion.benchmark_group("parties");
    group.sample_size(20).throughput(observations(&market));
    group.bench_function("reconcile", |timer| {
        timer.iter(|| {
            Comparison::between_views(&load(&market))
                .run()
                .expect("an outcome")
        })
    });
    group.bench_function("settle", |timer| {
        timer.iter(|| flextoe::settle(&load(&market), &contracts).expect("a statement"))
    });
    group.finish();
}

criterion_group!(benches, shapes, parties);
criterion_main!(benches);
