"""The French COVADIS standard "Bruit dans l'Environnement"."""
