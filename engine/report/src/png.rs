//! A chart as pixels.

use crate::document::Chart;
use pasquill::{Error, ErrorKind, Result};
use pasquill_base::notice::ToArgument;
use pasquill_base::{Notice, Raise, notice};
use resvg::{tiny_skia, usvg};
use std::sync::LazyLock;

/// Pixels for each unit of the drawing: about 300 to the inch at the size that a page shows it.
const SCALE: f32 = 3.0;

/// Nothing if the machine has no fonts at all.
static FONTS: LazyLock<Option<usvg::FontdbResolver>> = LazyLock::new(|| {
    let mut fonts = usvg::fontdb::Database::new();
    fonts.load_system_fonts();
    let families: Vec<String> =
        fonts.faces().filter_map(|face| Some(face.families.first()?.0.clone())).collect();
    let plain = families
        .iter()
        .filter(|name| name.contains("Sans") && !name.contains("Mono"))
        .min_by_key(|name| name.len());
    fonts.set_sans_serif_family(plain.or(families.first())?);
    Some(usvg::FontdbResolver::new(|| fonts))
});

pub struct Picture {
    pub png: Vec<u8>,
    pub width: u32,
    pub height: u32,
}

/// Adds the characters that no font has.
fn find_lacking(group: &usvg::Group, found: &mut String) {
    for node in group.children() {
        match node {
            usvg::Node::Group(inner) => find_lacking(inner, found),
            usvg::Node::Text(text) => {
                let glyphs = text.layouted().iter().flat_map(|span| &span.positioned_glyphs);
                found.extend(glyphs.filter(|glyph| glyph.id.0 == 0).map(|glyph| glyph.text.as_str()));
            }
            _ => {}
        }
    }
}

impl Chart {
    fn cannot_draw(&self, cause: impl ToArgument) -> Error {
        Error::of(ErrorKind::Io, notice!(cannot_draw, name = self.name, cause))
    }

    fn lacks_font(&self, cause: Notice) -> Error {
        self.cannot_draw(cause).with_help(notice!(install_a_font))
    }

    pub fn png(&self) -> Result<Vec<u8>> {
        Ok(self.picture(SCALE, 0.0)?.png)
    }

    fn laid_out(&self) -> Result<usvg::Tree> {
        const MOST_SHOWN: usize = 12;
        let font = FONTS.as_ref().ok_or_else(|| self.lacks_font(notice!(no_fonts)))?;
        let resolvers = usvg::Resolvers { font, ..usvg::Resolvers::default() };
        let tree = usvg::Tree::from_str(&self.svg, &usvg::Options::default(), &resolvers)
            .map_err(|cause| self.cannot_draw(cause.to_string()))?;
        let mut lacking = String::new();
        find_lacking(tree.root(), &mut lacking);
        if !lacking.is_empty() {
            let characters: String = lacking.chars().take(MOST_SHOWN).collect();
            return Err(self.lacks_font(notice!(font_missing, characters)));
        }
        Ok(tree)
    }

    /// At so many pixels for each unit of the drawing, less so many units at the top.
    pub(crate) fn picture(&self, scale: f32, cut: f32) -> Result<Picture> {
        let tree = self.laid_out()?;
        let width = (tree.size().width() * scale) as u32;
        let height = ((tree.size().height() - cut) * scale) as u32;
        let mut pixels =
            tiny_skia::Pixmap::new(width, height).ok_or_else(|| self.cannot_draw(notice!(has_no_size)))?;
        let transform = tiny_skia::Transform::from_scale(scale, scale).pre_translate(0.0, -cut);
        resvg::render(&tree, transform, &mut pixels.as_mut());
        let png = pixels.encode_png().map_err(|cause| self.cannot_draw(cause.to_string()))?;
        Ok(Picture { png, width, height })
    }
}
