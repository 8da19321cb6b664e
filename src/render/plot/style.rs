//! How a series looks. Dashes and markers tell series apart, as well as colours.

use plotters::style::RGBColor;

/// So many styles differ from each other in colour and in marker.
pub const DISTINCT: usize = 10;
pub const BLUE: RGBColor = RGBColor(0, 114, 178);

/// Okabe and Ito's colours without the pale ones, and three more.
const COLOURS: [RGBColor; DISTINCT] = [
    RGBColor(0, 0, 0),
    BLUE,
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(170, 80, 140),
    RGBColor(200, 135, 0),
    RGBColor(60, 150, 205),
    RGBColor(140, 30, 40),
    RGBColor(115, 115, 115),
    RGBColor(85, 50, 165),
];
/// Dash and gap, in pixels.
const DASHES: [(i32, i32); 5] = [(9, 3), (4, 3), (1, 3), (14, 6), (6, 6)];
const SHAPES: [Shape; 5] = [Shape::Circle, Shape::Square, Shape::Triangle, Shape::Diamond, Shape::UpturnedTriangle];

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Circle,
    Square,
    Triangle,
    Diamond,
    UpturnedTriangle,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Look {
    pub colour: RGBColor,
    /// Only style 0 has a solid line.
    pub dashes: Option<(i32, i32)>,
    pub shape: Shape,
    pub is_filled: bool,
}

impl Look {
    /// Beyond the distinct styles, colours, dashes and markers meet in new combinations.
    pub fn of(style: usize) -> Look {
        let (round, place) = (style / DISTINCT, style % DISTINCT);
        let is_filled = place >= SHAPES.len();
        Look {
            colour: COLOURS[(place + 3 * round) % DISTINCT],
            dashes: style.checked_sub(1).map(|before| DASHES[(before + 2 * round) % DASHES.len()]),
            shape: SHAPES[(place + 2 * usize::from(is_filled)) % SHAPES.len()],
            is_filled,
        }
    }
}

/// A style for each wish. Of equal wishes the first is granted, and the others get the next distinct styles that nobody
/// wants. Style 0 goes only to one who wishes for it.
pub fn granted(wishes: &[usize]) -> Vec<usize> {
    let is_first = |place: usize| wishes[place] < DISTINCT && !wishes[..place].contains(&wishes[place]);
    let mut styles: Vec<Option<usize>> =
        (0..wishes.len()).map(|place| is_first(place).then_some(wishes[place])).collect();
    for place in 0..wishes.len() {
        let next_distinct = (1..DISTINCT).map(|step| (wishes[place] + step) % DISTINCT).filter(|&style| style != 0);
        let mut free = next_distinct.chain(1..).filter(|&style| !styles.contains(&Some(style)));
        styles[place] = styles[place].or_else(|| free.next());
    }
    styles.into_iter().flatten().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wish_is_granted_unless_two_series_would_look_alike() {
        assert_eq!(granted(&[0, 9, 9, 1, 14, 2]), [0, 9, 3, 1, 5, 2]);
        let looks: Vec<Look> = granted(&[4; 30]).into_iter().map(Look::of).collect();
        assert_eq!(crate::collections::unique(&looks).len(), 30);
        let markers = looks[..DISTINCT - 1].iter().map(|look| (look.shape, look.is_filled));
        assert_eq!(crate::collections::unique(markers).len(), DISTINCT - 1);
    }
}
