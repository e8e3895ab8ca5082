//! A report as a chapter for Word: styled headings, numbered captions, three-line tables and figures, on A4.

mod chapter;
mod figures;
mod fitting;
mod styles;
mod tables;
