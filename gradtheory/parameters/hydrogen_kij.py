def fitted_hydrogen_kij(a,b,c): return None
