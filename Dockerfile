FROM python:3.11-slim

RUN useradd --create-home --uid 1000 rulecurve
WORKDIR /app
COPY requirements.txt requirements-postgresql.txt ./
RUN pip install --no-cache-dir -r requirements.txt -r requirements-postgresql.txt
COPY . .

USER rulecurve
ENV PYTHONUNBUFFERED=1
# Compiles the simulator. On another kind of processor it is compiled again, at the first start.
RUN python -c "from rulecurve.worker.warm_up import warm_up; warm_up()"

EXPOSE 8050
CMD ["python", "-m", "rulecurve", "serve", "--host", "0.0.0.0", "--no-browser"]
