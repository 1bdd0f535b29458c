//! Amounts, each worked out by hand. 4000 kW for a quarter-hour is 1 MWh.

use std::collections::{BTreeMap, BTreeSet};

use flextoe::FileType::{Toe01, Toe02, Toe03};
use flextoe::{Contracts, Dataset, LoadOptions, Series};
use proptest::prelude::*;
use rust_decimal::{Decimal, RoundingStrategy};

use crate::support::*;

/// 3 MWh up and 1 MWh down under CSM, and 2 MWh down under Opt-Out.
fn market() -> Sandbox {
    let sandbox = Sandbox::new();
    let of = |regime, direction, kw| series("2025-10", regime, direction, &[(1, kw)]);
    sandbox.put_view(
        Toe02,
        "2025-10",
        &[
            of("CSM", "Up", "12000"),
            of("CSM", "Down", "4000"),
            of("Opt-Out", "Down", "8000"),
        ],
    );
    sandbox
}

#[track_caller]
fn settle(sandbox: &Sandbox, contracts: &str, flags: &str, code: i32) -> Ran {
    sandbox.put("c.toml", contracts);
    sandbox.run(&format!("settle in --contracts c.toml {flags}"), code)
}

#[test]
fn regimes_stay_apart_and_the_sign_says_who_pays() {
    let sandbox = market();
    let key = key(&format!(
        "{SUPPLIER},,,541449900000000013,Pass-Through,Off-take,Up"
    ));
    sandbox.put_view(
        Toe03,
        "2025-10",
        &[Series::new(
            key,
            "2025-10".parse().unwrap(),
            [(1, "400".parse().unwrap())],
        )
        .unwrap()],
    );
    sandbox.put("flextoe.toml", "[parties]\n0999002109 = 'Flex'");
    let ran = settle(&sandbox, "[[contract]]\nfixed = 50", "", 0);
    assert_eq!(
        ran.columns("regime up_kwh down_kwh amount_eur payer basis"),
        [
            "CSM 3000.00000 1000.00000 100.00 fsp compensation",
            "Opt-Out 0.00000 2000.00000 -100.00 supplier information",
            "Pass-Through 100.00000 0.00000 5.00  information",
        ]
    );
    ran.says("Flex pays supplier 0999000129 100.00 EUR (CSM")
        .says("supplier 0999000129 pays Flex 100.00 EUR (Opt-Out, for information");
    let reversed = settle(
        &sandbox,
        "[[contract]]\nregime = 'csm'\nfixed = 50\nup_payer = 'supplier'",
        "--type TOE02",
        0,
    );
    assert_eq!(
        reversed.columns("amount_eur payer"),
        ["-100.00 supplier", " "]
    );
}

#[test]
fn the_first_matching_contract_prices_a_series() {
    let sandbox = market();
    sandbox.put_view(
        Toe02,
        "2025-11",
        &[
            series("2025-11", "CSM", "Up", &[(1, "4000")]),
            series("2025-11", "Corrected", "Up", &[(1, "4")]),
        ],
    );
    let contracts = "[[contract]]\nname = 'down'\ndelivery_direction = 'down'\nregime = 'CSM'\nfixed = -10\n\
                     [[contract]]\nname = 'old'\nuntil = '2025-10'\nfsp = [999002109]\nfixed = 20\n\
                     [[contract]]\nname = '=new'\nfrom = '2025-11'\nfixed = '30,5'\n\
                     [[contract]]\nname = 'idle'\nfixed = 99";
    assert_eq!(
        settle(&sandbox, contracts, "", 0)
            .says("line 15: contract `idle` matches nothing")
            .columns("month contract amount_eur"),
        [
            "2025-10 down 10.00",
            "2025-10 old 60.00",
            "2025-10 old -40.00",
            "2025-11 '=new 30.50",
            "2025-11  "
        ]
    );
}

#[test]
fn the_order_of_the_file_decides_whatever_the_contracts_name() {
    let conditions = [
        format!("fsp = ['0999002208', '{FSP}']"),
        format!("supplier = '{SUPPLIER}'"),
        String::new(),
        format!("brp = '{BRP}'\nsupplier = '{SUPPLIER}'"),
    ];
    let never = "[[contract]]\naccess_point = '541449900000000013'\nfixed = 1\n\
                 [[contract]]\nfsp = '0999002208'\nfixed = 1\n";

    for first in 0..conditions.len() {
        let mut contracts = never.to_owned();
        for (number, condition) in conditions.iter().enumerate().cycle().skip(first).take(4) {
            contracts += &format!("[[contract]]\nname = 'C{number}'\n{condition}\nfixed = 1\n");
        }

        let statement = settle(&market(), &contracts, "--regime CSM", 0);
        assert_eq!(statement.columns("contract"), [format!("C{first}")]);
    }
}

#[test]
fn half_a_cent_rounds_away_from_zero_and_only_once() {
    // 0.1 MWh in 25 quarter-hours, each far below a cent.
    let volumes: Vec<(u32, &str)> = (1..=25).map(|position| (position, "16")).collect();
    for (direction, price, amount) in [
        ("Up", "10.05", "1.01"),
        ("Down", "10.05", "-1.01"),
        ("Up", "-0.05", "-0.01"),
        ("Up", "10.049999999999999999", "1.00"),
        ("Down", "0.04", "0.00"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.put_view(
            Toe01,
            "2025-10",
            &[series("2025-10", "CSM", direction, &volumes)],
        );
        assert_eq!(
            settle(&sandbox, &format!("[[contract]]\nfixed = {price}"), "", 0)
                .columns("amount_eur"),
            [amount]
        );
    }
}

#[test]
fn mistakes_in_contracts_name_their_place() {
    let sandbox = market();
    for (contracts, code, message) in [
        (
            "[[contract]]\nfixd = 1",
            2,
            "c.toml, line 2: unknown key `fixd`",
        ),
        (
            "[index.day_ahead]\nfiles = []\n[[contract]]\nfactors = { dayahead = 1 }",
            2,
            "line 4: there is no index `dayahead`",
        ),
        (
            "[[contract]]\nfixed = nan",
            2,
            "line 2: `nan` is not a number",
        ),
        (
            "[[contract]]\nfixed = 1\nfsp = '12'",
            2,
            "line 3: `12` is not an enterprise number",
        ),
        ("[[contract]]\nname = 'a'", 2, "has no price"),
        (
            "[[contract]]\nfixed = 1\nregime = 'Opt-Out'",
            1,
            "CSM volume has no contract:\n  2025-10: supplier 0999000129",
        ),
        (
            "[index.i]\nfiles = []\n[[contract]]\nfactors.i = 1",
            1,
            "`i` has no price for 1 quarter-hour: 2025-10-01T00:00:00+02:00",
        ),
    ] {
        assert_eq!(settle(&sandbox, contracts, "", code).says(message).out, "");
    }
}

#[test]
fn invoices_are_checked_at_their_own_grouping() {
    let sandbox = market();
    let check = |invoices: &str, flags: &str, code: i32| {
        sandbox.put("i.csv", invoices);
        settle(
            &sandbox,
            "[[contract]]\nfixed = 600",
            &format!("--against i.csv {flags}"),
            code,
        )
    };
    let amounts = |ran: &Ran| ran.columns("amount_eur invoiced_eur difference_eur");
    let both = "Month;Regime;Amount EUR\nokt/25;CSM;€ 1.000,00\nokt/25;CSM;200,01\nokt/25;Opt-Out;-1.200,00\nnov/25;CSM;5";
    assert_eq!(
        amounts(check(both, "", 0).says("1 row of i.csv lay outside")),
        ["1200.00 1200.01 0.01", "-1200.00 -1200.00 0.00"]
    );
    check(both, "--tolerance 0", 1);
    let one = "month,regime,amount_eur\n2025-10,CSM,1200";
    assert_eq!(
        amounts(check(one, "", 1).says("not invoiced")),
        ["1200.00 1200.00 0.00", "-1200.00  1200.00"]
    );
    check(one, "--regime CSM", 0);
    check(
        "month,direction,amount_eur\n2025-10,Up,1800\n2025-10,Down,-600",
        "--regime CSM",
        0,
    );
    check(
        "month,fsp,amount_eur\n2025-10,0999002109,0\n2025-10,0999002208,7",
        "",
        1,
    )
    .says("CSM and Opt-Out are added up");
    sandbox.put_view(
        Toe01,
        "2025-10",
        &[series("2025-10", "CSM", "Up", &[(1, "8000")])],
    );
    check(one, "--regime CSM", 2).says("choose one with a filter");
}

#[test]
fn diff_gives_the_amount_of_the_credit_note() {
    let sandbox = Sandbox::new();
    sandbox.put("old.xml", SMALL);
    sandbox.put("new.xml", edit(SMALL, "1250.500", "250.500"));
    sandbox.put("c.toml", "[[contract]]\nfixed = 80.1");
    // 0.25 MWh less is 20.025. The statements are 41.0612… and 21.0362…, which differ by 20.02 once rounded.
    let ran = sandbox.run("diff old.xml new.xml --contracts c.toml", 1);
    assert_eq!(
        ran.says("supplier 0999000129 pays FSP 0999002109 20.02 EUR")
            .columns("difference_kw difference_eur"),
        ["-1000.000 -20.025"]
    );
    assert_eq!(
        sandbox
            .run("diff old.xml new.xml --contracts c.toml --overview", 1)
            .columns("old_eur new_eur difference_eur"),
        ["41.06 21.04 -20.02"]
    );
}

#[test]
fn the_detail_recomputes_the_statement() {
    let command = format!(
        "settle {0}/market --type TOE02,TOE03 --contracts {0}/contracts.toml",
        project("samples").display()
    );
    let group = |row: &Row| {
        ["month", "supplier", "fsp", "access_point", "contract"].map(|column| row[column].clone())
    };
    let mut sums = BTreeMap::new();
    for row in Sandbox::new()
        .run(&format!("{command} --detail"), 0)
        .rows()
        .iter()
        .filter(|row| !row["contract"].is_empty())
    {
        let [kw, price, amount] = ["power_kw", "price_eur_mwh", "amount_eur"]
            .map(|column| row[column].parse::<Decimal>().unwrap());
        assert_eq!(
            amount,
            kw * price
                / Decimal::from(if row["delivery_direction"] == "DeliveryUp" {
                    4000
                } else {
                    -4000
                })
        );
        *sums.entry(group(row)).or_insert(Decimal::ZERO) += amount;
    }
    for row in Sandbox::new()
        .run(&command, 0)
        .rows()
        .iter()
        .filter(|row| !row["contract"].is_empty())
    {
        let sum = sums
            .remove(&group(row))
            .unwrap()
            .round_dp_with_strategy(2, RoundingStrategy::MidpointAwayFromZero);
        assert_eq!(sum, row["amount_eur"].parse().unwrap());
    }
    assert!(sums.is_empty());
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn every_partys_file_gives_the_same_amount(seed: u32, fixed in -9999..9999_i64, factor in -20_000..20_000_i64) {
        let sandbox = Sandbox::new();
        sandbox.run(&format!("generate --out in --month 2025-10 --seed {seed} --brps 3 --type TOE01,TOE02,TOE04"), 0);
        let (prices, fixed, factor) = (project("samples/prices/day-ahead.csv"), Decimal::new(fixed, 2), Decimal::new(factor, 4));
        sandbox.put("c.toml", format!("index.i.files = [{prices:?}]\n[[contract]]\nfixed = {fixed}\nfactors.i = {factor}"));
        let dataset = Dataset::load([sandbox.path("in")], &LoadOptions::default()).unwrap();
        let mut amounts: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for line in flextoe::settle(&dataset, &Contracts::from_path(sandbox.path("c.toml")).unwrap()).unwrap().lines {
            amounts.entry(line.key).or_default().push(line.amount.unwrap());
        }
        prop_assert_eq!(amounts.len(), 6);
        for views in amounts.values() {
            prop_assert_eq!((views.len(), views.iter().collect::<BTreeSet<_>>().len()), (3, 1));
        }
    }
}

#[test]
fn volume_without_a_contract_stays_in_sight() {
    let sandbox = Sandbox::new();
    sandbox.put_view(
        Toe02,
        "2025-10",
        &["Up", "Down"].map(|direction| series("2025-10", "Opt-Out", direction, &[(1, "4000")])),
    );
    sandbox.put("i.csv", "month,amount_eur\n2025-10,50");
    let contract = "[[contract]]\ndelivery_direction = 'Up'\nfixed = 50";
    settle(&sandbox, contract, "", 0)
        .says("50.00 EUR (Opt-Out, for information; leaves out volume without a contract");
    let checked = settle(&sandbox, contract, "--against i.csv", 0);
    assert_eq!(
        checked
            .says("volume without a contract")
            .columns("down_kwh difference_eur"),
        ["0.00000 0.00", "1000.00000 "]
    );
}

/// 1 MWh on Friday 3 October at 07:45, 08:00, 19:45 and 23:45, and on Saturday at 00:00 and 08:00.
#[track_caller]
fn prices_under(contracts: &str, code: i32) -> Ran {
    let (sandbox, positions) = (
        Sandbox::new(),
        [224, 225, 272, 288, 289, 321].map(|position| (position, "4000")),
    );
    sandbox.put_view(
        flextoe::FileType::Toe02,
        "2025-10",
        &[series("2025-10", "CSM", "Up", &positions)],
    );
    sandbox.put(
        "p.csv",
        "start,end,price_eur_mwh\n2025-10-01,2025-10-04,10\n2025-10-04,2025-11-01,100",
    );
    sandbox.put(
        "gap.csv",
        "start,end,price_eur_mwh\n2025-10-01,2025-10-31,10",
    );
    sandbox.put(
        "c.toml",
        format!("index.i.files = ['p.csv']\n{contracts}\n[[contract]]\nfixed = 0"),
    );
    sandbox.run("settle in --contracts c.toml --detail", code)
}

#[test]
fn terms_as_contracts_word_them() {
    for (terms, prices) in [
        ("fixed = 1\nuntil = 2025-10-03", "1 1 1 1 0 0"),
        (
            "fixed = 1\nfrom = '2025-10-04'\nuntil = '2025-10'",
            "0 0 0 0 1 1",
        ),
        (
            "fixed = 1\ndays = 'mon-fri'\nhours = '08:00-20:00'",
            "0 1 1 0 0 0",
        ),
        ("fixed = 1\nhours = '22:00-08:00'", "1 0 0 1 1 0"),
        (
            "fixed = 5\nfactors.i = 1\nfloor = 20\ncap = 90",
            "20 20 20 20 90 90",
        ),
        // (72 hours × 10 + 673 hours × 100) / 745
        (
            "factors.m = 1\n[index.m]\nfiles = ['p.csv']\naverage = 'month'\ndecimals = 3",
            "91.302 91.302 91.302 91.302 91.302 91.302",
        ),
    ] {
        let amounts = prices_under(&format!("[[contract]]\n{terms}"), 0).columns("amount_eur");
        assert_eq!(amounts.join(" ").replace(".00", ""), prices, "{terms}");
    }
    prices_under(
        "[[contract]]\nfactors.m = 1\n[index.m]\nfiles = ['gap.csv']\naverage = 'month'",
        1,
    );
    prices_under("[[contract]]\nfixed = 1\nfsp = '0999002108'", 2).says("check digit");
    let overlapping = "[[contract]]\nname = 'old'\nfixed = 1\nuntil = 2025-10-03\n[[contract]]\nname = 'new'\nfixed = 2\nfrom = 2025-10-03";
    prices_under(overlapping, 0).says("`old`").says("`new`");
}
