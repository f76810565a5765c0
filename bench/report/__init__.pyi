from .writing import write_fit_report as write_fit_report
from .writing import write_report as write_report
