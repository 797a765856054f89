"""A model's orders and fixed parameters."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtWidgets import QLineEdit, QWidget

from qfa_gui.panels.settings_dialog import SettingsDialog, parse_number
from qfa_gui.widgets.controls import Count, described, form, label, scrolling
from qfa_kernel.models.spec import FAMILIES, MAX_ORDER, ModelSpec, parameter_help


class ModelDialog(SettingsDialog):
    def __init__(
        self,
        parent: QWidget,
        model: ModelSpec,
        estimates: dict[str, float],
        apply: Callable[[ModelSpec], None],
    ) -> None:
        super().__init__(parent, f"{FAMILIES[model.family]}: advanced settings")
        self._model, self._estimates, self._apply = model, estimates, apply
        self.p = self._order("Past shocks (p)", "How many past shocks affect the volatility", 1)
        self.q = self._order("Past volatilities (q)", "How many past volatilities carry over", 0)
        self.ar = self._order("Autoregressive mean", "How many past values affect the mean", 0)
        orders = form()
        for count, order in ((self.p, model.p), (self.q, model.q), (self.ar, model.ar)):
            count.set_value(order)
            orders.addRow(count.accessibleName(), count)
            orders.setRowVisible(count, count is self.ar or model.family != "white-noise")
        self.values: dict[str, QLineEdit] = {}
        self._area = scrolling(QWidget())
        self._area.setMinimumHeight(self.fontMetrics().height() * 13)
        self.body.addLayout(orders)
        self.body.addWidget(label("Fixed parameters", strong=True))
        self.body.addWidget(label("Type a value to fix it. Leave it empty to have it estimated."))
        self.body.addWidget(self._area, 1)
        self._list_parameters({name: f"{value:.15g}" for name, value in model.fixed})

    def apply(self) -> None:
        fixed = tuple((name, parse_number(name, text)) for name, text in self._typed().items())
        self._apply(replace(self._with_orders(), fixed=fixed))

    def _order(self, name: str, tip: str, least: int) -> Count:
        return Count(name, tip, (least, MAX_ORDER), lambda _: self._list_parameters(self._typed()))

    def _with_orders(self) -> ModelSpec:
        return self._model.changed(p=self.p.value(), q=self.q.value(), ar=self.ar.value())

    def _typed(self) -> dict[str, str]:
        return {name: text for name, field in self.values.items() if (text := field.text().strip())}

    def _list_parameters(self, typed: dict[str, str]) -> None:
        self.values = {}
        for name in self._with_orders().parameter_names:
            field = described(QLineEdit(typed.get(name, "")), f"Fix {name}", parameter_help(name))
            now = f" (now {self._estimates[name]:.4g})" if name in self._estimates else ""
            field.setPlaceholderText(f"estimated{now}")
            self.values[name] = field
        fields = QWidget()
        fields.setLayout(form(*self.values.items()))
        self._area.setWidget(fields)
