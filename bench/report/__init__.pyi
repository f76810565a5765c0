from .page.writing import write_fit_report as write_fit_report
from .page.writing import write_report as write_report
