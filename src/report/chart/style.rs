//! Colours, dashes and markers. Each alone tells series apart, so a figure survives greyscale.

/// The palette of Okabe and Ito, which is safe for colour blindness, without its yellow.
const COLOURS: [&str; 7] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
const DASHES: [&str; 5] = ["", "6 3", "1.5 2.5", "8 2.5 1.5 2.5", "3.5 2"];
const MARKERS: [Marker; 6] =
    [Marker::Circle, Marker::Square, Marker::Triangle, Marker::Diamond, Marker::Wedge, Marker::Cross];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Marker {
    Circle,
    Square,
    Triangle,
    Diamond,
    /// A triangle that points down.
    Wedge,
    Cross,
    /// A small circle.
    Dot,
}

impl Marker {
    /// Relative path commands that start at the centre.
    pub(super) fn outline(self) -> &'static str {
        match self {
            Self::Circle => "m-3.2 0a3.2 3.2 0 1 0 6.4 0a3.2 3.2 0 1 0-6.4 0z",
            Self::Square => "m-2.8-2.8h5.6v5.6h-5.6z",
            Self::Triangle => "m0-4.2l3.7 6.4h-7.4z",
            Self::Diamond => "m0-4l4 4-4 4-4-4z",
            Self::Wedge => "m0 4.2l3.7-6.4h-7.4z",
            Self::Cross => "m-3.2-3.2l6.4 6.4m0-6.4l-6.4 6.4",
            Self::Dot => "m-.7 0a.7 .7 0 1 0 1.4 0a.7 .7 0 1 0-1.4 0z",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Style {
    pub colour: &'static str,
    /// An SVG dash array; empty for a solid line.
    pub dash: &'static str,
    pub width: f64,
    pub marker: Marker,
    pub is_hollow: bool,
}

impl Style {
    pub const INK: Self =
        Self { colour: "#000000", dash: "", width: 1.5, marker: Marker::Circle, is_hollow: false };
    /// For what is only context, such as the jobs of a sweep that the legend has no room for.
    pub const FAINT: Self = Self { colour: "#999999", width: 0.7, marker: Marker::Dot, ..Self::INK };

    /// The first 210 all differ.
    pub fn nth(index: usize) -> Self {
        Self {
            colour: COLOURS[index % COLOURS.len()],
            dash: DASHES[index % DASHES.len()],
            marker: MARKERS[index % MARKERS.len()],
            ..Self::INK
        }
    }

    pub fn hollow(self) -> Self {
        Self { is_hollow: true, ..self }
    }
}

/// A colour map from dark blue at 0 to yellow at 1, like viridis. It is a curve in the Oklab space
/// along which lightness rises at a constant rate, so it is even to the eye and in greyscale.
pub(super) fn ramp(share: f64) -> String {
    let lightness = 0.29 + 0.63 * share;
    let chroma = 0.09 + 0.3 * (share - 0.4).powi(2);
    let (sine, cosine) = libm::sincos((310.0 - 205.0 * share).to_radians());
    let (a, b) = (chroma * cosine, chroma * sine);
    let cones = [(0.396_338, 0.215_804), (-0.105_561, -0.063_854), (-0.089_484, -1.291_486)]
        .map(|(of_a, of_b)| (lightness + of_a * a + of_b * b).powi(3));
    let rows = [
        [4.076_742, -3.307_712, 0.230_970],
        [-1.268_438, 2.609_757, -0.341_319],
        [-0.004_196, -0.703_419, 1.707_615],
    ];
    let [red, green, blue] = rows.map(|row| {
        let linear = row.iter().zip(cones).map(|(weight, cone)| weight * cone).sum::<f64>().clamp(0.0, 1.0);
        let encoded =
            if linear < 0.003_130_8 { 12.92 * linear } else { 1.055 * libm::pow(linear, 1.0 / 2.4) - 0.055 };
        (255.0 * encoded).round() as u8
    });
    format!("#{red:02x}{green:02x}{blue:02x}")
}
