//! Simple formulas, worked out only to tell a calculated 0 from the 0 that a script stores for any formula.

use rust_decimal::Decimal;

use super::sheet_facts;

const LONGEST: usize = 200;

/// Knows `+ - * /`, brackets, numbers, and the cells of the formula's own row.
pub(super) fn evaluate<'a>(
    formula: &str,
    row: u32,
    cell: &dyn Fn(usize) -> Option<&'a str>,
) -> Option<Decimal> {
    let text = formula.replace([' ', '$'], "");
    let operand = |name: &str| match sheet_facts::position(name) {
        Some((other, column)) if other + 1 == row => cell(column as usize).and_then(|text| {
            if text.is_empty() {
                Some(Decimal::ZERO)
            } else {
                text.parse().ok()
            }
        }),
        _ => name.parse().ok(),
    };
    let mut rest = text.trim_start_matches('=');
    let value = if rest.len() <= LONGEST {
        sum(&mut rest, &operand)?
    } else {
        return None;
    };
    rest.is_empty().then_some(value)
}

type Operand<'a> = &'a dyn Fn(&str) -> Option<Decimal>;

fn take(rest: &mut &str, sign: char) -> bool {
    rest.strip_prefix(sign).map(|after| *rest = after).is_some()
}

fn sum(rest: &mut &str, operand: Operand<'_>) -> Option<Decimal> {
    let mut value = product(rest, operand)?;
    loop {
        if take(rest, '+') {
            value = value.checked_add(product(rest, operand)?)?;
        } else if take(rest, '-') {
            value = value.checked_sub(product(rest, operand)?)?;
        } else {
            return Some(value);
        }
    }
}

fn product(rest: &mut &str, operand: Operand<'_>) -> Option<Decimal> {
    let mut value = factor(rest, operand)?;
    loop {
        if take(rest, '*') {
            value = value.checked_mul(factor(rest, operand)?)?;
        } else if take(rest, '/') {
            value = value.checked_div(factor(rest, operand)?)?;
        } else {
            return Some(value);
        }
    }
}

fn factor(rest: &mut &str, operand: Operand<'_>) -> Option<Decimal> {
    if take(rest, '-') {
        return Some(-factor(rest, operand)?);
    }
    if take(rest, '(') {
        let value = sum(rest, operand)?;
        return take(rest, ')').then_some(value);
    }
    let (name, after) = rest.split_at(
        rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '.')
            .unwrap_or(rest.len()),
    );
    *rest = after;
    operand(name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn simple_formulas_and_no_others() {
        let result = |formula| {
            evaluate(formula, 7, &|column| ["2.5", "", "x"].get(column).copied())
                .map(|it| it.normalize().to_string())
        };
        assert_eq!(
            ["300*3", "-(A7 - 0.5) / 4 + $B7", "A7*0"].map(result),
            ["900", "-0.5", "0"].map(|it| Some(it.into()))
        );
        assert_eq!(
            ["A6", "C7", "SUM(A7)", "1/B7", "(1", ""].map(result),
            [const { None }; 6]
        );
    }
}
