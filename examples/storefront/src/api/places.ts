import { useQuery } from "@apollo/client/react";
import { graphql } from "../gql";

const AllPlaces = graphql(`
  query AllPlaces {
    featuredPlaces { ...PlaceRow }
    regions { ...PlaceRow }
    destinations { code name packageCount fromPrice { formatted } }
  }
`);

export const useAllPlaces = () => useQuery(AllPlaces);
