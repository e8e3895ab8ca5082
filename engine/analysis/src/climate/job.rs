//! One estimate, from the file to the results.

use super::basis::{self, Account, Basis, MethodSettings};
use super::sky::Sky;
use super::spec::Climate;
use super::table::weighted_mean;
use super::validate::SECTORS;
use super::{best, classes, heights, paper, push, wind};
use crate::compiled::{self, Compiled};
use crate::findings::estimate::{Approach, Estimate, FileChoices, JointFrequency};
use crate::findings::{FileUsed, Record, Skipped, Worded, describe};
use crate::letters::letters;
use crate::plugins::PluginCalls;
use crate::setup::Setup;
use crate::summary::chosen_indices;
use pasquill_base::notice::{Argument, codes};
use pasquill_base::{
    Error, ErrorKind, File, Glossary, Kind, Raise, Result, Site, SiteField, names, notice, sha256,
};
use pasquill_plan::definition::Definition;
use pasquill_plan::{compile, limits};
use std::rc::Rc;
use std::sync::Arc;

fn choices_of(setup: &Setup, file: &Arc<File>, climate: &Climate) -> FileChoices {
    // A path in the file is taken from the file's folder.
    let beside = |name: &String| match setup.catalog().library().find_from(name, &file.top()) {
        Ok(found) if !found.shipped && !setup.catalog().library().holds(&found) => found.path.clone(),
        _ => name.clone(),
    };
    let mut site = Site::default();
    site.latitude = climate.latitude.as_ref().map(|latitude| latitude.value);
    site.wind_height = climate.wind.as_ref().and_then(|wind| wind.height.as_ref()).map(|height| height.value);
    FileChoices {
        scheme: climate.scheme.as_ref().map(beside),
        region: climate.region.as_ref().map(beside),
        site,
    }
}

/// The caller's setup, completed from the file.
fn completed(setup: &Setup, choices: &FileChoices) -> Result<Setup> {
    let mut setup = setup.clone().at_site(SiteField::first_of(&[setup.given_site(), choices.site]))?;
    if let (None, Some(name)) = (&setup.context().region, &choices.region) {
        let region = setup.definition(name, Some(Kind::Region))?;
        setup = setup.with_region(&region)?;
    }
    if let (None, Some(name)) = (setup.scheme(), &choices.scheme) {
        let scheme = setup.definition(name, Some(Kind::Stability))?;
        setup = setup.with_scheme(&scheme)?;
    }
    Ok(setup)
}

/// An estimate's speeds are at 10 m already, so no plan must bring them there again.
fn for_ten_metres(setup: Setup) -> Result<Setup> {
    let mut site = setup.given_site();
    site.wind_height = setup.site().wind_height.map(|_| 10.0);
    setup.at_site(site)
}

/// The setup for whatever is computed from an estimate that was made under this one.
pub fn setup_of(setup: &Setup, estimate: &Estimate) -> Result<Setup> {
    for_ten_metres(completed(setup, &estimate.of_file)?)
}

pub fn estimate(setup: &Setup, name: &str, approach: Approach) -> Result<Estimate> {
    limits::with_deep_stack(|| {
        let file = setup.catalog().library().find(name, Some(Kind::Climate))?;
        let mut job = EstimateJob::new(setup, file, approach)?;
        job.run()?;
        job.finish()
    })
}

struct EstimateJob {
    basis: Rc<Basis>,
    account: Account,
    estimate: Estimate,
    /// Whether the caller named the scheme, so that there must be classes.
    needs_classes: bool,
}

impl EstimateJob {
    fn new(asked: &Setup, file: Arc<File>, approach: Approach) -> Result<EstimateJob> {
        let climate = basis::read(asked, &file)?;
        let of_file = choices_of(asked, &file, &climate);
        let setup = completed(asked, &of_file)?;
        let methods = basis::compile_methods(&setup)?;
        let to_ten_metres = compiled::column(&methods.plan, &[], "to_ten_metres")?[0];

        let mut account = Account { provenance: asked.provenance(), ..Account::default() };
        account.provenance.inputs.push(FileUsed {
            name: file.path.clone(),
            format: "climate".into(),
            sha256: sha256(file.text.as_bytes()),
        });
        account.used(&methods);
        if let Some(height) = setup.site().wind_height.filter(|_| to_ten_metres != 1.0) {
            account.remarks.note(notice!(
                brought_to_ten_metres,
                height,
                factor = format!("{to_ten_metres:.3}")
            ));
        }
        let estimate = Estimate {
            format: 1,
            title: climate.title.clone().unwrap_or_else(|| file.name().to_owned()),
            method: approach,
            latitude: setup.site().latitude,
            region: setup.context().region.as_ref().map(|region| region.name().to_owned()),
            sectors: (0..SECTORS).map(|sector| names::sector_name(sector, SECTORS)).collect(),
            glossary: Glossary::new(setup.caller()),
            of_file,
            ..Estimate::default()
        };
        let basis = Basis {
            file,
            climate,
            is_paper: approach == Approach::Paper,
            settings: MethodSettings::read(&methods.settings)?.for_classes(&letters(&setup)),
            wind: methods.settings.wind()?,
            ranks: methods.settings.class_ranks()?,
            to_ten_metres,
            plugins: PluginCalls::new(setup.catalog()),
            setup: for_ten_metres(setup)?,
        };
        Ok(EstimateJob { basis: Rc::new(basis), account, estimate, needs_classes: asked.scheme().is_some() })
    }

    fn run(&mut self) -> Result<()> {
        let basis = &*self.basis.clone();
        let given = basis
            .climate
            .stability
            .as_ref()
            .map(|stability| classes::given(basis, &mut self.account, stability));
        self.estimate.stability = given.transpose()?;
        let scheme = self.scheme()?;
        if let Some(scheme) = &scheme {
            self.classes_by_month(&scheme.definition)?;
        }
        if self.estimate.stability.is_none() {
            self.classes_of_year(scheme.as_ref())?;
        }
        if let Some(figures) = &basis.climate.wind {
            self.estimate.wind = Some(wind::wind(basis, &mut self.account, figures)?);
        }
        let table = self.joint_table(scheme.as_ref());
        if let Some(table) = self.unless_lacking("joint_frequency", false, table)? {
            self.complete_class_speeds(&table);
            let heights = heights::mixing_height(basis, &mut self.account, &table);
            self.estimate.mixing_height =
                self.unless_lacking("mixing_height", basis.setup.mixing_height().is_some(), heights)?;
            self.estimate.joint_frequency = Some(table);
        }
        self.indices()
    }

    fn finish(self) -> Result<Estimate> {
        let EstimateJob { basis, mut account, mut estimate, .. } = self;
        if estimate.stability.is_none() && estimate.wind.is_none() && estimate.by_month.is_empty() {
            let notice = notice!(nothing_to_estimate);
            return Err(Error::input(notice).within(basis.path()));
        }
        // The scheme's values of the common parameters hold even where its tables are not used.
        account.definitions.extend(basis.setup.scheme().cloned());
        basis.setup.check_overrides(&account.definitions)?;
        basis.plugins.record(&mut account.provenance);
        estimate.set_remarks(&account.remarks);
        estimate.methods = account.methods;
        estimate.provenance = account.provenance;
        Ok(estimate)
    }

    fn title_of(&self, name: &str) -> Option<String> {
        let definition = self.basis.setup.definition(name, Some(Kind::Index)).ok()?;
        Some(definition.title.clone())
    }

    /// What the file cannot feed is skipped, unless it was asked for by name.
    fn unless_lacking<T>(&mut self, name: &str, is_named: bool, result: Result<T>) -> Result<Option<T>> {
        let error = match result {
            Err(error) if !is_named && error.kind() == ErrorKind::Missing => error,
            result => return result.map(Some),
        };
        let notice = &error.fault().notice;
        let reason = match notice.argument("why") {
            Some(Argument::Notice(why))
                if notice.is(codes::cannot_compute::TEMPLATE)
                    || notice.is(codes::no_classes_from::TEMPLATE) =>
            {
                why
            }
            _ => notice,
        };
        let reason = self.estimate.glossary.word(reason);
        let title = self.title_of(name);
        self.estimate.skipped.push(Skipped { name: name.to_owned(), reason, title });
        Ok(None)
    }

    /// The scheme, if it is of use and can be run on the file's distributions.
    fn scheme(&mut self) -> Result<Option<Compiled>> {
        let basis = &*self.basis;
        let climate = &basis.climate;
        let is_needed = self.estimate.stability.is_none() || !climate.month.is_empty();
        let cloud =
            climate.cloud.as_ref().or_else(|| climate.month.values().find_map(|month| month.cloud.as_ref()));
        let Some(cloud) = cloud.filter(|_| is_needed || !basis.is_paper) else { return Ok(None) };
        let definition = match basis.setup.scheme() {
            Some(scheme) => scheme.clone(),
            None => basis.setup.definition(&basis.settings.default_scheme, Some(Kind::Stability))?,
        };
        let scheme = match push::compile_scheme(basis, &definition, cloud) {
            Err(error) if !is_needed && error.kind() == ErrorKind::Missing => return Ok(None),
            scheme => scheme?,
        };
        self.account.used(&scheme);
        self.estimate.scheme = Some(definition.name().to_owned());
        Ok(Some(scheme))
    }

    fn classes_by_month(&mut self, scheme: &Arc<Definition>) -> Result<()> {
        let basis = &*self.basis;
        let year = &basis.climate;
        for (number, month) in &year.month {
            let Ok(number) = number.parse::<u32>() else { continue };
            let (Some(cloud), Some(wind)) =
                (month.cloud.as_ref().or(year.cloud.as_ref()), month.wind.as_ref().or(year.wind.as_ref()))
            else {
                let notice = notice!(month_needs_figures, number);
                return Err(Error::input(notice).within(basis.path()));
            };
            let sky = Sky { sun: month.sun.as_deref(), cloud, months: vec![number] };
            let classes = classes::pushed(
                basis,
                &mut self.account,
                &push::compile_scheme(basis, scheme, cloud)?,
                &sky,
                wind,
            )?;
            self.estimate.by_month.insert(number, classes);
        }
        self.estimate.by_month.sort_keys();
        if self.estimate.stability.is_some() && !year.month.is_empty() {
            self.account.remarks.note(notice!(months_need_not_agree));
        }
        Ok(())
    }

    fn classes_of_year(&mut self, scheme: Option<&Compiled>) -> Result<()> {
        let basis = &*self.basis.clone();
        let climate = &basis.climate;
        if let (Some(scheme), Some(cloud), Some(wind)) = (scheme, &climate.cloud, &climate.wind) {
            let sky = Sky { sun: climate.sun.as_deref(), cloud, months: basis.months() };
            self.estimate.stability = Some(classes::pushed(basis, &mut self.account, scheme, &sky, wind)?);
            return Ok(());
        }
        let why = notice!(it_needs, what = "either [stability], or [cloud] and [wind]");
        let lacking = Error::missing(notice!(no_classes_from, path = basis.path(), why));
        self.estimate.stability =
            self.unless_lacking("stability", self.needs_classes && climate.month.is_empty(), Err(lacking))?;
        Ok(())
    }

    fn joint_table(&mut self, scheme: Option<&Compiled>) -> Result<JointFrequency> {
        let basis = &*self.basis;
        let Some(wind) = basis.climate.wind.as_ref().filter(|wind| !wind.sectors.is_empty()) else {
            return Err(Error::missing(notice!(it_needs, what = "a wind rose")));
        };
        let Some(classes) = &self.estimate.stability else {
            return Err(Error::missing(notice!(it_needs, what = "class frequencies")));
        };
        let edges = wind.speed_edges.as_deref().unwrap_or(&basis.wind.speed_edges);
        if !basis.is_paper {
            return best::table(basis, &mut self.account, wind, classes, scheme, edges);
        }
        let paper = paper::table(basis, &mut self.account, wind, &classes.frequencies, edges)?;
        self.estimate.wind.get_or_insert_default().sector_weibull = paper.sector_weibull;
        Ok(paper.table)
    }

    /// A class whose mean speed is not known otherwise takes the table's.
    fn complete_class_speeds(&mut self, table: &JointFrequency) {
        let Some(classes) = &mut self.estimate.stability else { return };
        for (index, class) in table.classes.iter().enumerate() {
            if let Some(speed @ None) = classes.mean_speed.get_mut(class) {
                *speed = weighted_mean(table, &table.mean_speed, Some(index));
            }
        }
    }

    fn indices(&mut self) -> Result<()> {
        let basis = &*self.basis.clone();
        for chosen in chosen_indices(&basis.setup, &basis.setup.settings().default_methods()?.indices)? {
            let definition = chosen.definition;
            self.account.definitions.push(definition.clone());
            compile::check_unless_shipped(basis.setup.context(), std::slice::from_ref(&definition), &[])?;
            let index = wind::index(basis, &definition, self.estimate.wind.as_ref());
            if let Some(index) = self.unless_lacking(definition.name(), chosen.is_named, index)? {
                for file in &definition.files {
                    self.account.provenance.add_definition(file);
                }
                self.account.methods.push(describe(&definition));
                self.estimate.indices.insert(definition.name().to_owned(), index);
            }
        }
        Ok(())
    }
}
