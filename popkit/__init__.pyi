"""The public names of popkit."""

from .errors import (
    InputError as InputError,
    require_choice as require_choice,
    require_number as require_number,
)
from .inputs.australia import australia as australia
from .inputs.bundled import (
    alho_mortality_scales as alho_mortality_scales,
    census_projection as census_projection,
    country_total as country_total,
    denmark as denmark,
    keilman_effects as keilman_effects,
    printed_forecasts as printed_forecasts,
    recorded as recorded,
    sweden as sweden,
    un_totals as un_totals,
    united_states as united_states,
    us_total as us_total,
    world_regions as world_regions,
    world_totals as world_totals,
)
from .inputs.forecast_files import open_forecast as open_forecast, save_forecast as save_forecast
from .inputs.own_data import read_total as read_total, read_vitals as read_vitals
from .inputs.projections import read_projection as read_projection
from .inputs.reader import read as read, read_archive as read_archive
from .locations import data_folder as data_folder
from .methods.calibrated.by_age import CalibratedModel as CalibratedModel
from .methods.cohorts.life_table import LifeTable as LifeTable, survival_sd as survival_sd
from .methods.cohorts.migration_ages import rogers_castro as rogers_castro
from .methods.cohorts.projection import Inputs as Inputs, project as project
from .methods.cohorts.sample_paths import (
    BROAD_AGES as BROAD_AGES,
    bands as bands,
    dependency_ratios as dependency_ratios,
    headcount as headcount,
    pyramid as pyramid,
    summary_table as summary_table,
)
from .methods.cohorts.simulation import SOURCES as SOURCES, SimulatedModel as SimulatedModel
from .methods.cohorts.vital_rates import (
    complete_years as complete_years,
    life_expectancy as life_expectancy,
    recent_rates as recent_rates,
)
from .methods.functional.components import (
    FunctionalModel as FunctionalModel,
    lee_carter as lee_carter,
)
from .methods.functional.paper_results import hyndman_booth_results as hyndman_booth_results
from .methods.functional.population_model import PopulationModel as PopulationModel
from .methods.functional.smoothing import (
    box_cox as box_cox,
    inverse_box_cox as inverse_box_cox,
    smooth_rates as smooth_rates,
)
from .methods.normal import ONE_SIGMA as ONE_SIGMA
from .methods.official.model import OfficialModel as OfficialModel
from .methods.official.variants import variant_chances as variant_chances
from .methods.past_errors.backtest import (
    backtest as backtest,
    resampled_means as resampled_means,
    score_cases as score_cases,
)
from .methods.past_errors.error_intervals import (
    fit_growth_errors as fit_growth_errors,
    interval_from_errors as interval_from_errors,
    variants_from_errors as variants_from_errors,
)
from .methods.past_errors.error_measures import (
    births_and_deaths as births_and_deaths,
    error_summary as error_summary,
    forecast_errors as forecast_errors,
    growth_errors as growth_errors,
)
from .methods.past_errors.hindcast import hindcasts as hindcasts, observed_table as observed_table
from .methods.past_errors.replay import replay as replay
from .methods.past_errors.scoring import score_replay as score_replay
from .methods.past_errors.separation import separate_errors as separate_errors
from .methods.stated_errors.lee_tuljapurkar import LeeTuljapurkar as LeeTuljapurkar
from .methods.stated_errors.linear_propagation import LinearPropagation as LinearPropagation
from .methods.stated_errors.propagation import (
    birth_errors as birth_errors,
    propagate_errors as propagate_errors,
    sd_from_variants as sd_from_variants,
    sd_of_sum as sd_of_sum,
)
from .methods.stated_errors.scaled_error import (
    ScaledError as ScaledError,
    ornstein_uhlenbeck_times as ornstein_uhlenbeck_times,
    scales_from_sd as scales_from_sd,
    simulate_ornstein_uhlenbeck as simulate_ornstein_uhlenbeck,
)
from .methods.stated_errors.scenarios import (
    adjust_ratios as adjust_ratios,
    generation_spreads as generation_spreads,
)
from .methods.totals.arima import arima_forecast as arima_forecast
from .methods.totals.exponential import (
    COHEN_METHODS as COHEN_METHODS,
    dispersion as dispersion,
    extrapolate as extrapolate,
    half_width as half_width,
    log_growth as log_growth,
    past_errors as past_errors,
)
from .methods.totals.forecast import (
    TOTAL_METHODS as TOTAL_METHODS,
    forecast_total as forecast_total,
)
from .methods.totals.growth_models import (
    GROWTH_MODELS as GROWTH_MODELS,
    data_period_bias as data_period_bias,
    forecast_growth as forecast_growth,
    judgmental_sd as judgmental_sd,
    naive_errors as naive_errors,
)
from .methods.totals.random_matrix import simulate_random_matrices as simulate_random_matrices
from .methods.totals.recommendation import (
    cohen_recommendation as cohen_recommendation,
    growth_over_spans as growth_over_spans,
)
from .methods.totals.series import fitting_window as fitting_window
from .publishing.classroom.keys import check as check
from .publishing.exercises import exercise_times as exercise_times
from .publishing.ledger import Ledger as Ledger
from .publishing.replication import (
    replication_results as replication_results,
    verdict_totals as verdict_totals,
)
from .views.charts import (
    bar_chart as bar_chart,
    fan_chart as fan_chart,
    histogram as histogram,
    interval_chart as interval_chart,
    line_chart as line_chart,
    pyramid_chart as pyramid_chart,
    with_observed as with_observed,
)
from .views.controls import Menu as Menu, Slider as Slider, Switch as Switch, explore as explore
from .views.display import as_text as as_text, say as say, show as show, table as table

__version__: str
