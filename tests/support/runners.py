"""Fit runners that never give a model."""

from concurrent.futures import Future

from ovend.errors import TuningError


class SilentRunner:
    def __init__(self):
        self.fits = []

    def submit(self, fit, request):
        self.fits.append(Future())
        return self.fits[-1]


class FailingRunner(SilentRunner):
    def submit(self, fit, request):
        future = super().submit(fit, request)
        future.set_exception(TuningError("the fit was killed by signal 9"))
        return future
