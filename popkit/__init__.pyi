"""The public names of popkit."""

from .errors import (
    InputError as InputError,
    require_choice as require_choice,
    require_number as require_number,
)
from .inputs.bundled import (
    country_total as country_total,
    sweden as sweden,
    world_totals as world_totals,
)
from .methods.arima import arima_forecast as arima_forecast
from .methods.arrays import ONE_SIGMA as ONE_SIGMA, fitting_window as fitting_window
from .methods.exponential import (
    COHEN_METHODS as COHEN_METHODS,
    dispersion as dispersion,
    extrapolate as extrapolate,
    half_width as half_width,
    log_growth as log_growth,
    past_errors as past_errors,
)
from .methods.random_matrix import simulate_random_matrices as simulate_random_matrices
from .methods.recommendation import (
    cohen_recommendation as cohen_recommendation,
    growth_over_spans as growth_over_spans,
)
from .methods.totals import TOTAL_METHODS as TOTAL_METHODS, forecast_total as forecast_total
from .suite.ledger import Ledger as Ledger
from .suite.replication import (
    replication_results as replication_results,
    verdict_totals as verdict_totals,
)
from .views.charts import (
    bar_chart as bar_chart,
    fan_chart as fan_chart,
    histogram as histogram,
    line_chart as line_chart,
    with_observed as with_observed,
)
from .views.controls import Menu as Menu, Slider as Slider, Switch as Switch, explore as explore
from .views.display import say as say, show as show, table as table
