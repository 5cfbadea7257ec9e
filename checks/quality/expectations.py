"""Everything that calls Great Expectations. It runs as a process of its own: see `validator`."""

import os
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import Any

# Read when the library is imported.
os.environ["GX_ANALYTICS_ENABLED"] = "false"

import great_expectations as gx
import pandas as pd
from great_expectations.core import ExpectationSuiteValidationResultSchema, RunIdentifier
from great_expectations.data_context.types import base as config
from great_expectations.data_context.types import resource_identifiers as keys
from great_expectations.expectations.expectation_configuration import ExpectationConfiguration

from trackrecord.checks.quality.settings import Check

Json = dict[str, Any]


def validate(suite: str, columns: Mapping[str, list[Any]], checks: Sequence[Check]) -> Json:
    """The suite's validation result. Each result's `meta` has the name of its check."""
    asset = _context().data_sources.add_pandas("trackrecord").add_dataframe_asset(suite)
    batch = asset.add_batch_definition_whole_dataframe("run").get_batch({"dataframe": pd.DataFrame(columns)})
    expectations = gx.ExpectationSuite(suite, expectations=[_expectation(check) for check in checks])
    result: Json = batch.validate(expectations, result_format="COMPLETE").to_json_dict()
    return result


def mistake(check: Check) -> str | None:
    """Why this is no valid expectation, if it is not."""
    try:
        _expectation(check)
    except Exception as error:
        if hasattr(error, "errors"):
            return "; ".join(f"{each['loc'][0]}: {each['msg']}".removeprefix("__root__: ") for each in error.errors())
        return str(error)
    return None


def write_docs(folder: str, validations: Sequence[tuple[int, datetime, Json]]) -> None:
    """Data Docs of validation results, each with its run's id and time."""
    context = _context()
    store = {"class_name": "TupleFilesystemStoreBackend", "base_directory": folder}
    site = {"class_name": "SiteBuilder", "store_backend": store, "show_how_to_buttons": False}
    context.add_data_docs_site("quality", site | {"site_index_builder": {"class_name": "DefaultSiteIndexBuilder"}})
    for run_id, time, stored in validations:
        result = ExpectationSuiteValidationResultSchema().load(stored)
        run = result.meta["run_id"] = RunIdentifier(f"run {run_id}", time.replace(tzinfo=UTC))
        key = keys.ValidationResultIdentifier(keys.ExpectationSuiteIdentifier(result.suite_name), run, "run")
        context.validation_results_store.set(key, result)
    context.build_data_docs(["quality"])


def _context() -> Any:
    settings = config.DataContextConfig(
        store_backend_defaults=config.InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        analytics_enabled=False,
        progress_bars=config.ProgressBarsConfig(globally=False),
    )
    return gx.get_context(project_config=settings, mode="ephemeral")


def _expectation(check: Check) -> Any:
    stated = ExpectationConfiguration(type=check.expectation, kwargs=dict(check.arguments), meta={"check": check.name})
    return stated.to_domain_obj()
