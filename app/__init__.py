"""Fleet-wide analysis of ETCS juridical recordings and RBC logs."""
