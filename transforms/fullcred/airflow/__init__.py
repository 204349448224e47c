"""What the DAGs call, and the means to start an Airflow for them."""
