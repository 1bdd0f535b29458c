//! Works out simple formulas. This serves only to tell a calculated 0 from the 0 that a script
//! stores for any formula.

use rust_decimal::Decimal;

use super::position::Position;

/// A longer formula is not worked out. This also limits the depth of the recursion.
const LONGEST_FORMULA: usize = 200;

/// Works out a formula of `+ - * /`, brackets, numbers, and cells of its own row. Returns `None`
/// for any other formula.
///
/// `row_number` counts from 1, and `cell_text` gives the text in a column of that row.
pub(super) fn evaluate<'a>(
    formula: &str,
    row_number: u32,
    cell_text: &dyn Fn(usize) -> Option<&'a str>,
) -> Option<Decimal> {
    let compact = formula.replace([' ', '$'], "");
    let expression = compact.trim_start_matches('=');
    if expression.len() > LONGEST_FORMULA {
        return None;
    }

    let mut parser = Parser {
        rest: expression,
        row_number,
        cell_text,
    };
    let value = parser.sum()?;
    parser.rest.is_empty().then_some(value)
}

/// A recursive descent parser that calculates as it goes.
struct Parser<'a, 'cells> {
    rest: &'a str,
    row_number: u32,
    cell_text: &'a dyn Fn(usize) -> Option<&'cells str>,
}

impl Parser<'_, '_> {
    fn sum(&mut self) -> Option<Decimal> {
        let mut value = self.product()?;
        loop {
            if self.consume('+') {
                value = value.checked_add(self.product()?)?;
            } else if self.consume('-') {
                value = value.checked_sub(self.product()?)?;
            } else {
                return Some(value);
            }
        }
    }

    fn product(&mut self) -> Option<Decimal> {
        let mut value = self.factor()?;
        loop {
            if self.consume('*') {
                value = value.checked_mul(self.factor()?)?;
            } else if self.consume('/') {
                value = value.checked_div(self.factor()?)?;
            } else {
                return Some(value);
            }
        }
    }

    fn factor(&mut self) -> Option<Decimal> {
        if self.consume('-') {
            return Some(-self.factor()?);
        }
        if self.consume('(') {
            let value = self.sum()?;
            return self.consume(')').then_some(value);
        }

        let length = self
            .rest
            .find(|c: char| !c.is_ascii_alphanumeric() && c != '.')
            .unwrap_or(self.rest.len());
        let (operand, rest) = self.rest.split_at(length);
        self.rest = rest;
        self.value_of(operand)
    }

    /// Returns the value of a number, or of a cell in the formula's row. An empty cell is 0.
    fn value_of(&self, operand: &str) -> Option<Decimal> {
        match Position::parse(operand) {
            Some(cell) if cell.row + 1 == self.row_number => {
                match (self.cell_text)(cell.column as usize)? {
                    "" => Some(Decimal::ZERO),
                    text => text.parse().ok(),
                }
            }
            _ => operand.parse().ok(),
        }
    }

    /// Moves past `symbol` if it comes next, and returns whether it did.
    fn consume(&mut self, symbol: char) -> bool {
        let Some(rest) = self.rest.strip_prefix(symbol) else {
            return false;
        };
        self.rest = rest;
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Works out a formula in row 7, where A7 is 2.5, B7 is empty and C7 is text.
    fn result_of(formula: &str) -> Option<String> {
        let cells = ["2.5", "", "x"];
        let value = evaluate(formula, 7, &|column| cells.get(column).copied())?;
        Some(value.normalize().to_string())
    }

    #[test]
    fn simple_formulas_and_no_others() {
        assert_eq!(result_of("300*3").unwrap(), "900");
        assert_eq!(result_of("-(A7 - 0.5) / 4 + $B7").unwrap(), "-0.5");
        assert_eq!(result_of("A7*0").unwrap(), "0");

        for formula in ["A6", "C7", "SUM(A7)", "1/B7", "(1", ""] {
            assert_eq!(result_of(formula), None, "{formula}");
        }
    }
}
