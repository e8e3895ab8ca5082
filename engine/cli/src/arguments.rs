//! The command line.

use clap::builder::Resettable;
use clap::{Args, CommandFactory, FromArgMatches, Parser, Subcommand, ValueEnum};
use pasquill_formats::project::is_project;
use pasquill_formats::read::stated_number;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

fn pair(text: &str) -> Result<(String, String), String> {
    let split = text.split_once('=').filter(|(name, _)| !name.trim().is_empty());
    split
        .map(|(name, value)| (name.trim().to_owned(), value.trim().to_owned()))
        .ok_or_else(|| "write it as name=value".into())
}

fn finite(text: &str) -> Result<f64, String> {
    text.parse().ok().filter(|number: &f64| number.is_finite()).ok_or_else(|| "it must be a number".into())
}

/// Decimal degrees, or degrees and minutes as in `39°48′`.
fn degrees(text: &str) -> Result<f64, String> {
    let in_minutes = text.contains(['°', '度']).then(|| stated_number(&text.replace('−', "-"))).flatten();
    in_minutes.map_or_else(|| finite(text), Ok)
}

/// Stability classes, joint frequencies, mixing heights and pollution roses from weather observations.
///
/// Wherever a definition's name is taken, so is the path of a .toml or .rhai file.
#[derive(Parser)]
#[command(name = "pasquill", bin_name = "pasquill", version, max_term_width = 110)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Add a folder of definitions, which may replace shipped ones
    #[arg(long, global = true, value_name = "DIR", help_heading = "Definitions")]
    pub pack: Vec<PathBuf>,
    /// Load a plugin library; PASQUILL_PLUGIN_PATH lists more, or folders of them
    #[arg(long, global = true, value_name = "LIB", help_heading = "Definitions")]
    pub plugin: Vec<PathBuf>,
    /// The language of messages, the report and the workbook: en, zh, or a words definition [default: PASQUILL_LANG, or en]
    #[arg(long, global = true, value_name = "LANG")]
    pub lang: Option<String>,
    /// Trace loading, planning, reading and plugin calls; RUST_LOG chooses more finely
    #[arg(short, long, global = true, action = clap::ArgAction::Count)]
    pub verbose: u8,
}

impl Arguments {
    /// What one flag needs of another, a project may give.
    pub fn read(mut words: Vec<OsString>) -> Arguments {
        // A double click gives no arguments.
        if cfg!(windows) && words.len() == 1 {
            words.push("serve".into());
        }
        let mut command = Arguments::command();
        if words.iter().any(|word| is_project(Path::new(word))) {
            let relaxed = |flag: clap::Arg| {
                if flag.is_positional() { flag } else { flag.requires(Resettable::Reset).required(false) }
            };
            for name in ["run", "dilution"] {
                command = command.mut_subcommand(name, |own| own.mut_args(relaxed));
            }
        }
        let parsed = command.try_get_matches_from_mut(&words);
        let error = match parsed.and_then(|matches| Arguments::from_arg_matches(&matches)) {
            Ok(arguments) => return arguments,
            Err(error) => error,
        };
        let mut in_language = crate::language::for_help(command, &words);
        crate::refusal::exit(&in_language.try_get_matches_from_mut(&words).err().unwrap_or(error))
    }
}

#[derive(Subcommand)]
pub enum Command {
    /// Analyse observations
    Run(Box<RunArguments>),
    /// Show how files are read: their columns, units and clock, and on whose word
    Inspect {
        #[command(flatten)]
        data: DataArguments,
        #[command(flatten)]
        site: SiteArguments,
        /// Override a parameter
        #[arg(long, value_name = "name=value", value_parser = pair)]
        set: Vec<(String, String)>,
        /// Print JSON
        #[arg(long, help_heading = "Results")]
        json: bool,
    },
    /// Evaluate a definition at one point
    Eval {
        definition: String,
        /// Inputs, or values that take the place of steps
        #[arg(value_name = "name=value", value_parser = pair)]
        given: Vec<(String, String)>,
        /// Show each step, the table cell that matched, and its source
        #[arg(long)]
        explain: bool,
        /// Print one flat JSON object of every quantity
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        scheme: Scheme,
        #[command(flatten)]
        methods: Methods,
    },
    /// Estimate classes, the joint table and coefficients from a climate file
    Estimate {
        #[arg(value_name = "CLIMATE.toml")]
        climate: String,
        #[arg(long, value_enum, default_value_t)]
        method: EstimateMethod,
        #[command(flatten)]
        scheme: Scheme,
        #[command(flatten)]
        methods: Methods,
        #[command(flatten)]
        results: Results,
    },
    /// Map the long-term χ/Q around a stack, from observations or a climate file
    #[command(mut_arg("stack_height", |argument| argument.required(true)))]
    Dilution {
        #[command(flatten)]
        run: Box<RunArguments>,
        /// For a climate file
        #[arg(long, value_enum, default_value_t)]
        method: EstimateMethod,
    },
    /// Compare schemes with one another, and with a column of classes
    Compare {
        /// A scheme to run; give it once for each
        #[arg(long = "scheme", value_name = "S", required = true)]
        schemes: Vec<String>,
        /// The file's column of classes, as letters or 1 to 7 [default: every column of class letters]
        #[arg(long, value_name = "HEADER")]
        against: Option<String>,
        #[command(flatten)]
        data: DataArguments,
        #[command(flatten)]
        methods: Methods,
        #[command(flatten)]
        results: Results,
    },
    /// Fit a definition to your own data
    Calibrate {
        what: CalibrationKind,
        #[command(flatten)]
        data: DataArguments,
        /// The definition to write
        #[arg(long, value_name = "FILE.toml")]
        out: PathBuf,
        /// The column of measured mixing heights or concentrations
        #[arg(long, value_name = "HEADER", required_if_eq("what", "index"))]
        measured: Option<String>,
        /// The concentration above which a record is polluted [default: the upper quartile]
        #[arg(long, value_name = "C", value_parser = finite)]
        limit: Option<f64>,
        #[command(flatten)]
        scheme: Scheme,
        #[command(flatten)]
        methods: Methods,
    },
    /// Open the workbench in a browser
    Serve {
        /// Print the address, and open no browser
        #[arg(long)]
        no_open: bool,
        /// The port on this machine [default: any that is free]
        #[arg(long, value_name = "N")]
        port: Option<u16>,
    },
    /// List the definitions
    List {
        /// Only those of this kind
        kind: Option<String>,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Print a definition's text
    Show { name: String },
    /// Write a commented, working definition to start from
    New {
        /// stability, region, mixing-height, index, dispersion, export, project, common, source, climate or words
        kind: String,
        name: String,
    },
    /// Report every fault in definitions
    Check {
        /// Files, folders or names [default: the packs, or else the shipped definitions]
        #[arg(value_name = "PATH")]
        paths: Vec<String>,
        #[command(flatten)]
        scheme: Scheme,
        /// The region whose parameters apply
        #[arg(long, value_name = "R")]
        region: Option<String>,
    },
    /// Run definitions' examples, and say which table cells they do not reach
    Test {
        /// Files, folders or names [default: the packs, or else the shipped definitions]
        #[arg(value_name = "PATH")]
        paths: Vec<String>,
    },
    /// Print the JSON Schema of a kind of definition, for editors
    Schema { kind: String },
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum EstimateMethod {
    /// As Xu and Yi publish it
    Paper,
    /// The closest to a counted table that the file allows
    #[default]
    Best,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum CalibrationKind {
    /// a and b by class, and Ma's regression, against soundings or measured heights
    MixingHeight,
    /// Xu's regression of the Weibull shape, over several stations
    Wind,
    /// A pollution index's threshold, against concentrations
    Index,
    /// A climate file
    Climate,
}

#[derive(Args)]
pub struct RunArguments {
    #[command(flatten)]
    pub data: DataArguments,
    #[command(flatten)]
    pub scheme: Scheme,
    #[command(flatten)]
    pub methods: Methods,
    #[command(flatten)]
    pub results: Results,
    /// The station's name, for the report and the exports
    #[arg(long, value_name = "NAME", help_heading = "Site")]
    pub station_name: Option<String>,
    /// The station's number, likewise
    #[arg(long, value_name = "N", help_heading = "Site")]
    pub station_number: Option<String>,
    /// Explain the record at this time, step by step, in place of the summary
    #[arg(long, value_name = "TIME", conflicts_with = "out", help_heading = "Results")]
    pub explain: Option<String>,
    /// Write a file for another program too: aermod, isc, star, star-seasons, or any export
    #[arg(long, value_name = "E", requires = "out", help_heading = "Model files")]
    pub export: Vec<String>,
    /// Leave out a file or a station that fails, and write the rest. The exit code is still 1
    #[arg(long, help_heading = "Results")]
    pub keep_going: bool,
    /// Fill gaps of up to N hours: in a straight line for aermet, and with the last value in an ISC or CALPUFF file
    #[arg(long, value_name = "N", help_heading = "Model files")]
    pub fill_hours: Option<usize>,
    /// The surface station's number in a model's file [default: the data's own]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(..1_000_000), requires = "export", help_heading = "Model files")]
    pub surface_station: Option<u32>,
    /// The upper-air station's number in a model's file [default: the surface station's]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(..1_000_000), requires = "export", help_heading = "Model files")]
    pub upper_air_station: Option<u32>,
    /// Map the long-term χ/Q for this effective stack height in metres
    #[arg(long, value_name = "M", value_parser = finite, help_heading = "Dilution")]
    pub stack_height: Option<f64>,
    /// Distances in metres [default: the model's]
    #[arg(long, value_name = "M,M,...", value_delimiter = ',', value_parser = finite, requires = "stack_height", help_heading = "Dilution")]
    pub distances: Vec<f64>,
    /// The dispersion definition [default: sector-average]
    #[arg(long, value_name = "D", requires = "stack_height", help_heading = "Dilution")]
    pub model: Option<String>,
}

#[derive(Args)]
#[command(next_help_heading = "Data")]
pub struct DataArguments {
    /// Observations in any known format, or a project; a folder or a wildcard is its files, and - is standard input
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    /// The first date or time to use
    #[arg(long, value_name = "DATE")]
    pub from: Option<String>,
    /// The last date or time to use
    #[arg(long, value_name = "DATE")]
    pub to: Option<String>,
    /// Say which column holds a quantity
    #[arg(long, value_name = "quantity=HEADER", value_parser = pair)]
    pub column: Vec<(String, String)>,
    /// Say which unit a quantity is in
    #[arg(long, value_name = "quantity=UNIT", value_parser = pair)]
    pub unit: Vec<(String, String)>,
    /// The order of dates that do not begin with the year
    #[arg(long, value_parser = ["dmy", "mdy", "ymd"], ignore_case = true)]
    pub date_order: Option<String>,
    /// The zone of times that state none: local, utc, an offset such as +05:30, or a name such as Europe/Vienna
    #[arg(long, value_name = "ZONE", allow_hyphen_values = true)]
    pub time_zone: Option<String>,
    /// A cell that means no value; quantity=CODE is for one column
    #[arg(long, value_name = "CODE", allow_hyphen_values = true)]
    pub missing: Vec<String>,
    /// Leave a column out
    #[arg(long, value_name = "HEADER")]
    pub ignore: Vec<String>,
    /// Fail where a warning would say that the files may have been misread
    #[arg(long)]
    pub strict: bool,
    /// Read by this source definition, in place of recognising one
    #[arg(long, value_name = "NAME")]
    pub source: Option<String>,
    /// A table of station, latitude, longitude and utc_offset
    #[arg(long, value_name = "FILE")]
    pub stations: Option<PathBuf>,
    /// Take the quantities that the observations lack from this file, at equal times
    #[arg(long, value_name = "FILE")]
    pub join: Option<PathBuf>,
    /// Soundings: IGRA v2, FSL, Wyoming, CMA or a table
    #[arg(long, value_name = "FILE")]
    pub soundings: Vec<PathBuf>,
    /// Morning and afternoon mixing heights: EPA's file or a table
    #[arg(long, value_name = "FILE")]
    pub twice_daily: Option<PathBuf>,
    /// The ground's albedo, Bowen ratio and roughness by period and sector, for --mixing-height aermet
    #[arg(long, value_name = "FILE")]
    pub surface: Option<PathBuf>,
}

#[derive(Args)]
pub struct Scheme {
    /// The stability scheme [default: the first that the data can feed]
    #[arg(long, value_name = "S", help_heading = "Methods")]
    pub scheme: Option<String>,
}

#[derive(Args)]
pub struct SiteArguments {
    /// Latitude, degrees north
    #[arg(long, alias = "latitude", value_name = "N", value_parser = degrees, allow_hyphen_values = true, help_heading = "Site")]
    pub lat: Option<f64>,
    /// Longitude, degrees east
    #[arg(long, alias = "longitude", value_name = "E", value_parser = degrees, allow_hyphen_values = true, help_heading = "Site")]
    pub lon: Option<f64>,
    /// Hours by which the station's standard time is ahead of UTC
    #[arg(long, value_name = "H", value_parser = finite, allow_negative_numbers = true, help_heading = "Site")]
    pub utc_offset: Option<f64>,
    /// The anemometer's height in metres [default: 10]
    #[arg(long, value_name = "M", value_parser = finite, allow_negative_numbers = true, help_heading = "Site")]
    pub wind_height: Option<f64>,
    /// The roughness length in metres
    #[arg(long, value_name = "M", value_parser = finite, allow_negative_numbers = true, help_heading = "Site")]
    pub roughness_length: Option<f64>,
    /// The ground's height above the sea in metres
    #[arg(long, value_name = "M", value_parser = finite, allow_negative_numbers = true, help_heading = "Site")]
    pub elevation: Option<f64>,
}

#[derive(Args)]
#[command(next_help_heading = "Methods")]
pub struct Methods {
    #[command(flatten)]
    pub site: SiteArguments,
    /// The region whose parameters apply
    #[arg(long, value_name = "R")]
    pub region: Option<String>,
    /// The mixing-height method [default: regional with a region, else nozaki]
    #[arg(long, value_name = "M")]
    pub mixing_height: Option<String>,
    /// In place of --surface: water, deciduous-forest, coniferous-forest, swamp, cultivated, grassland, urban or desert-shrubland
    #[arg(long, value_name = "NAME")]
    pub land_use: Option<String>,
    /// An index to compute beside the default ones
    #[arg(long, value_name = "I")]
    pub index: Vec<String>,
    /// Override a parameter
    #[arg(long, value_name = "name=value", value_parser = pair)]
    pub set: Vec<(String, String)>,
    /// The speed in m/s below which a wind is calm [default: 0.3]
    #[arg(long, value_name = "SPEED", value_parser = finite)]
    pub calm: Option<f64>,
    /// The number of direction sectors [default: 16]
    #[arg(long, value_name = "N")]
    pub sectors: Option<u32>,
    /// The edges of the speed bins in m/s [default: 2,3,5,6]
    #[arg(long, value_name = "U,U,...", value_delimiter = ',', value_parser = finite)]
    pub speed_edges: Vec<f64>,
    /// Share directions that are in tens of degrees or compass points among the sectors they span
    #[arg(long)]
    pub share_directions: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Results")]
pub struct Results {
    /// Write the tables, the report and the workbook to this folder
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// The language of messages, the report and the workbook: en, zh, or a words definition [default: PASQUILL_LANG, or en]
    #[arg(long, value_name = "LANG")]
    pub lang: Option<String>,
    /// Write each chart as a PNG too
    #[arg(long, requires = "out")]
    pub png: bool,
    /// Write the report for Word too
    #[arg(long, requires = "out")]
    pub docx: bool,
    /// Print JSON in place of the summary
    #[arg(long)]
    pub json: bool,
}
