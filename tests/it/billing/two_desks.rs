//! A supplier and an FSP both bill, and send each other their documents, over random revisions.

use std::str::FromStr;

use flextoe::FileType;
use rust_decimal::{Decimal, RoundingStrategy};

use super::*;

const HISTORIES: u64 = 4;
const REVISIONS: usize = 5;

/// One quarter-hour. Its watts are negative for downward delivery.
struct Delivery {
    watts: i64,
    cents_per_mwh: i64,
}

impl Delivery {
    fn kwh(&self) -> Decimal {
        Decimal::new(self.watts * 25, 5)
    }

    fn euros(&self) -> Decimal {
        self.kwh() * Decimal::new(self.cents_per_mwh, 5)
    }
}

fn publish(desk: &Sandbox, file_type: FileType, deliveries: &[Delivery]) {
    let mut prices = String::from("start,price_eur_mwh\n");
    let mut up = Vec::new();
    let mut down = Vec::new();
    for (delivery, position) in deliveries.iter().zip(1..) {
        let price = Decimal::new(delivery.cents_per_mwh, 2);
        prices += &format!("2025-10-01 00:{:02},{price}\n", (position - 1) * 15);

        let side = if delivery.watts > 0 {
            &mut up
        } else {
            &mut down
        };
        side.push((position, Decimal::new(delivery.watts.abs(), 3).to_string()));
    }

    let mut all_series = Vec::new();
    for (direction, volumes) in [("Up", up), ("Down", down)] {
        let volumes: Vec<_> = volumes
            .iter()
            .map(|(position, kw)| (*position, kw.as_str()))
            .collect();
        if !volumes.is_empty() {
            all_series.push(series(OCTOBER, "CSM", direction, &volumes));
        }
    }
    desk.put("p.csv", prices);
    desk.put_view(file_type, OCTOBER, &all_series);
}

/// Issues what is due, and puts each document among the invoices of both desks.
fn bill_and_send(desks: &[Sandbox; 2], sender: usize) {
    let desk = &desks[sender];
    for path in desk.listing(&format!("{ISSUE} --invoices post"), "path") {
        check_arithmetic(desk, &path);
        let name = format!("post/{sender}-{}.xml", desk.fields(&path, "ID")[0]);
        for receiver in desks {
            receiver.put(&name, desk.read(&path));
        }
    }
}

fn check_arithmetic(desk: &Sandbox, path: &str) {
    let numbers = |paths: [&str; 2]| -> Vec<Decimal> {
        let texts = paths.iter().flat_map(|steps| desk.fields(path, steps));
        texts
            .map(|text| Decimal::from_str(&text).unwrap())
            .collect()
    };
    let quantities = numbers([
        "InvoiceLine/InvoicedQuantity",
        "CreditNoteLine/CreditedQuantity",
    ]);
    let prices = numbers([
        "InvoiceLine/Price/PriceAmount",
        "CreditNoteLine/Price/PriceAmount",
    ]);
    let amounts = numbers([
        "InvoiceLine/LineExtensionAmount",
        "CreditNoteLine/LineExtensionAmount",
    ]);

    for (position, &amount) in amounts.iter().enumerate() {
        assert!(prices[position] >= Decimal::ZERO, "{path}");
        assert_eq!(
            to_cents(quantities[position] * prices[position]),
            amount,
            "{path}"
        );
    }
    let total: Decimal = amounts.iter().sum();
    assert!(total > Decimal::ZERO, "{path}");
    assert_eq!(
        desk.fields(path, "LegalMonetaryTotal/TaxExclusiveAmount"),
        [total.to_string()]
    );
}

fn to_cents(euros: Decimal) -> Decimal {
    euros.round_dp_with_strategy(2, RoundingStrategy::MidpointAwayFromZero)
}

#[test]
fn both_desks_end_with_the_euros_and_the_energy_that_are_due() {
    let mut sellers = 0;
    for seed in 0..HISTORIES {
        let mut random = fastrand::Rng::with_seed(seed);
        let desks = [SUPPLIER, FSP].map(Sandbox::billing_as);
        for desk in &desks {
            desk.put(
                "c.toml",
                "index.i.files = ['p.csv']\n[[contract]]\nfactors.i = 1\n",
            );
            desk.put("post/none.csv", "month,fsp,amount_eur\n");
        }

        for revision in 0..REVISIONS {
            let deliveries = [(); 4].map(|()| Delivery {
                watts: random.i64(1..900_000_000) * if random.bool() { 1 } else { -1 },
                cents_per_mwh: random.i64(-20_000..30_000),
            });
            publish(&desks[0], FileType::Toe02, &deliveries);
            publish(&desks[1], FileType::Toe01, &deliveries);

            // Either may come first, and a second turn must add nothing.
            let first = random.usize(..2);
            for sender in [first, 1 - first, first] {
                bill_and_send(&desks, sender);
            }

            let euros = to_cents(deliveries.iter().map(Delivery::euros).sum());
            let kwh: Decimal = deliveries.iter().map(Delivery::kwh).sum();
            for desk in &desks {
                let place = format!("seed {seed}, revision {revision}");
                let read = desk.run("settle in --against post", 0);
                assert_eq!(
                    read.columns("invoiced_eur invoiced_kwh"),
                    [format!("{euros} {kwh}")],
                    "{place}"
                );

                assert!(
                    desk.listing(&format!("{ISSUE} --invoices post"), "number")
                        .is_empty()
                );
                assert_eq!(
                    desk.accounts("invoiced_eur"),
                    [euros.to_string()],
                    "{place}"
                );
            }
        }
        sellers += desks
            .iter()
            .filter(|desk| desk.path(FIRST).exists())
            .count();
    }

    // Histories in which the amount never changed sides would prove little.
    assert!(sellers as u64 > HISTORIES);
}
